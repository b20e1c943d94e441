import os

import pytest
from run_support import declare_plugin


@pytest.fixture(scope="module")
def oracle(tmp_path_factory):
    """Install the service of `oracle_plugin`."""
    folder = tmp_path_factory.mktemp("installed")
    declare_plugin(folder, "oracle", "oracle_plugin")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        yield
