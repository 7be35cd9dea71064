from geonet.core.recent import Recent


def test_the_longest_unused_value_makes_room():
    kept, built = Recent[str](4, len), []

    for key in ("aa", "bb", "aa", "cc", "aa", "bb"):
        assert kept.get(key, lambda key=key: built.append(key) or key) == key

    assert built == ["aa", "bb", "cc", "bb"]


def test_a_value_too_large_to_keep_is_still_returned():
    kept = Recent[str](2, len)

    assert kept.get("key", lambda: "large") == "large"
    assert kept.get("key", lambda: "again") == "again"
