import io

import pytest

from ladera.cli import main


@pytest.mark.parametrize(
    ("encoding", "printed"),
    [
        ("utf-8", "−4% ≤≥ 20° m² Peña Čačak 日"),
        ("cp1252", "-4% <=>= 20° m² Peña Cacak ?"),
        ("ascii", "-4% <=>= 20 deg m2 Pena Cacak ?"),
    ],
)
@pytest.mark.parametrize("stream_name", ["stdout", "stderr"])
def test_a_sign_that_the_stream_lacks_is_spelt_plainly(monkeypatch, stream_name, encoding, printed):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(f"sys.{stream_name}", pipe)
    main(["no-such-command"])
    pipe.write("−4% ≤≥ 20° m² Peña Čačak 日")
    assert pipe.buffer.getvalue().decode(encoding).endswith(printed)
