import io
import shutil
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import mbpa
from mbpa import cli
from mbpa.model.parts import METHODS
from tests.support import toy_trees

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def attacher():
    return mbpa.load()


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """Files of the toy corpus, and a model with every method."""
    folder = tmp_path_factory.mktemp("toy")
    files = SimpleNamespace(**{name: folder / name for name in ("train", "test", "raw", "model")})
    files.train.write_text("".join(toy_trees(300)))
    files.test.write_text("".join(toy_trees(60, seed=1)))
    files.raw.write_text("\n\n".join(sentence.text for sentence in mbpa.extract(files.train)))
    mbpa.train(files.train, methods=METHODS, raw=files.raw).save(files.model)
    return files


@pytest.fixture
def run(monkeypatch, capfd):
    """Run the command in this process, which saves starting Python for each test."""

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "argv", ["mbpa", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        out, err = capfd.readouterr()
        code = stopped.value.code
        if isinstance(code, str):
            code, err = 1, f"{err}{code}\n"
        return SimpleNamespace(code=code or 0, out=out, err=err)

    return run


@pytest.fixture
def tab():
    """A page in a real browser, which is kept off the network."""
    api = pytest.importorskip("playwright.sync_api", reason="playwright is in the `dev` extra")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_context(offline=True).new_page()
        browser.close()
