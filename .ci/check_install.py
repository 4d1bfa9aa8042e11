"""A wheel, and an install from git, must each serve a job and the map page away from the checkout.

They go into a new environment that has the declared dependencies and nothing else.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

CHECKOUT = Path(__file__).resolve().parents[1]
START_S = 600


def main() -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["NUMBA_CACHE_DIR"] = f"{scratch}/kernels"
        venv.create("env", with_pip=True)
        shutil.copy(CHECKOUT / "examples" / "survey.json", ".")
        pip("wheel", "--no-deps", str(CHECKOUT))
        (wheel,) = Path().glob("*.whl")
        pip("install", "--no-compile", "--constraint", CHECKOUT / "constraints.txt", wheel)
        from_wheel = run_job("wheel")
        pip("install", "--force-reinstall", "--no-deps", f"git+{CHECKOUT.as_uri()}")
        from_git = run_job("git")
    if abs(from_wheel - from_git) > 0.02 * from_wheel:
        sys.exit(f"The two installs disagree: {from_wheel} and {from_git}.")
    print("The wheel and the git install both planned and exported the example.")


def pip(*arguments: str | Path) -> None:
    subprocess.run(
        ["env/bin/pip", "--quiet", "--disable-pip-version-check", *arguments], check=True
    )


def run_job(name: str) -> float:
    (package,) = Path("env").glob("lib/*/site-packages/wingplan")
    with service(name) as url:
        command = ["env/bin/wingplan", "plan", "survey.json", "--server", url, "--out", name]
        plan = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        assert list(Path(name).rglob("*.plan")), "no flight file was written"
        assets = re.findall(r'(?:src|href)="(map/[^"]+)"', fetch(f"{url}/").decode())
        assert assets, "the map page names no assets"
        for path in [*assets, "docs"]:
            assert fetch(f"{url}/{path}"), f"{path} is empty"
    for tracked in subprocess.check_output(
        ["git", "ls-files", "app", "workers"], cwd=CHECKOUT
    ).split():
        assert (package.parent / tracked.decode()).is_file(), f"{tracked!r} was not installed"
    return float(plan["value"])


@contextmanager
def service(name: str) -> Iterator[str]:
    log = Path(f"{name}.log")
    command = ["env/bin/wingplan", "serve", "--port", "0", "--workers", "1"]
    with (
        log.open("wb") as output,
        subprocess.Popen(command, stdout=output, stderr=output) as process,
    ):
        try:
            yield wait_until_ready(process, log)
        except Exception:
            print(log.read_text(), file=sys.stderr)
            raise
        finally:
            process.terminate()


def wait_until_ready(process: "subprocess.Popen[bytes]", log: Path) -> str:
    give_up = time.monotonic() + START_S
    # `serve` would restart a worker that cannot even import, so a traceback ends the wait.
    while process.poll() is None and time.monotonic() < give_up:
        if "Traceback" in log.read_text():
            break
        if address := re.search(r"http://127\.0\.0\.1:\d+", log.read_text()):
            with suppress(OSError):
                fetch(f"{address.group()}/readyz")
                return address.group()
        time.sleep(0.5)
    raise RuntimeError("The installed service did not become ready.")


def fetch(url: str) -> bytes:
    with build_opener(ProxyHandler({})).open(url, timeout=30) as response:
        return bytes(response.read())


if __name__ == "__main__":
    main()
