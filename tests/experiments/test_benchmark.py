from experiments.benchmark import Cost, summaries


def test_a_slow_spell_of_the_peer_widens_the_range_and_leaves_the_ratio():
    times = [(100, 25), (200, 20), (120, 30)]
    rounds = [{"peer": Cost(peer, 900), "ours": Cost(ours, 400)} for peer, ours in times]
    assert list(summaries(rounds, "peer")) == [
        "peer: 120.0 s, 900 MB, 1.0 times as fast (1.0 to 1.0)",
        "ours: 25.0 s, 400 MB, 4.0 times as fast (4.0 to 10.0)",
    ]
