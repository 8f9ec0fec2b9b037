import epiecon
from epiecon.report import render_html


def test_the_shares_of_a_sweep_are_percentages_like_the_others():
    settings = {"agents": 100, "r0": 0, "days": 5, "sweep": "lockdown", "sweep_values": [0.35]}
    page = render_html(epiecon.run("contact_network", settings, runs=1))
    assert "35%" in page.partition("output_loss_share[lockdown=0.35]")[2].partition("</tr>")[0]
