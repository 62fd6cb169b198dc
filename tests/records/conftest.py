import pytest

from glme.common.errors import InputError
from glme.records import ReadOptions, read_maxima


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file whose name says nothing of its format."""

    def read(content, **options):
        path = tmp_path / "station"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_maxima(path, ReadOptions(**options))

    return read


@pytest.fixture
def refusal(read, tmp_path):
    """The message with which a file is refused, after the file's name."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        name, message = str(tmp_path / "station"), str(caught.value)
        assert message.startswith(name)
        return message.removeprefix(name)

    return refusal
