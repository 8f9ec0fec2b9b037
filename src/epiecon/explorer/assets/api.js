// Talking to the server, which answers with a line of JSON for each event.

const GONE = "The explorer is not answering. Start it again with epiecon explore: your edits are kept.";

/**
 * Post a question or a file, and return its events merged into one object. A failure comes back as
 * `error`, and an abort as `aborted`. Aborting also stops the work on the server.
 */
export async function ask(name, body, { signal, hear } = {}) {
  const isFile = body instanceof File;
  const address = `api/${name}${isFile ? `?${new URLSearchParams({ name: body.name })}` : ""}`;
  const reply = {};
  try {
    const response = await fetch(address, {
      method: "POST",
      headers: { "content-type": isFile ? "application/octet-stream" : "application/json" },
      body: isFile ? body : JSON.stringify(body),
      signal,
    });
    if (!response.ok) return { error: await response.text() };
    for await (const line of lines(response)) {
      const event = JSON.parse(line);
      if (!event.working) Object.assign(reply, event);
      if (!signal?.aborted) hear?.(event);
    }
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof DOMException)) throw error;
    return signal?.aborted ? { aborted: true } : { error: GONE };
  }
  if (signal?.aborted) return { aborted: true };
  return Object.keys(reply).length ? reply : { error: GONE };
}

async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const complete = (rest + chunk.value).split("\n");
    rest = complete.pop();
    yield* complete;
  }
  if (rest) yield rest;
}

/** Say why a file is too large to send, or return "". */
export const tooLarge = (file, limit) =>
  file.size > limit ? `${file.name} is over the limit of ${limit / 1e6} MB.` : "";
