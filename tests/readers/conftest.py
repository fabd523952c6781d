import pytest

from netblocks import read_network


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Save text or bytes, and read the file."""
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="network.csv", reader=read_network, **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return reader(folder / name, **options)

    return read
