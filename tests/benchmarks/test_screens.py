from tests.benchmarks.screens import measure


def test_every_screen_gets_every_event_while_it_reads_the_api(setup):
    result = measure(setup, screens=4, actions=3, gap_s=0.05, refresh=True)
    assert result.events >= 3 and result.requests and len(result.delays_s) == 4 * result.events
