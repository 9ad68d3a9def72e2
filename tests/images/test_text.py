

def test_a_stray_byte_in_utf8_is_refused_rather_than_garbling_the_rest():
    with pytest.raises(ValueError, match="line 3"):
        decode("Größe\nHöhe\nx".encode() + b"\xff")
