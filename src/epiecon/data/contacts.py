"""Who meets whom, from a user's edge list."""

import numpy as np
import pandas as pd

from epiecon.data.inputs import ContactList
from epiecon.data.options import ReadOptions, Source


def read_contacts(
    source: Source, options: ReadOptions | None = None
) -> tuple[ContactList, tuple[str, ...]]:
    """Read a static or dated list of pairs, and say what was guessed."""
    frame = source if isinstance(source, pd.DataFrame) else pd.read_csv(str(source))
    day = (frame["day"] - frame["day"].min()).to_numpy(np.int64) if "day" in frame else None
    ids = frame.drop(columns="day", errors="ignore").iloc[:, :2].to_numpy()
    numbers, people = pd.factorize(ids.ravel())
    first, second = numbers.reshape(-1, 2).T.astype(np.int64)
    return ContactList(len(people), first, second, day), ()
