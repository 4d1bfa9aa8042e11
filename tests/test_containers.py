"""The compose file's commands, run as plain processes. No container engine is involved."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import pytest
import yaml

from tests.service import COLD_START_S, environment, eventually

ROOT = Path(__file__).parents[1]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "docker" / "Dockerfile").read_text().splitlines()
KEY = "compose-test-key"


def instruction(name):
    """The arguments of the Dockerfile's last instruction of this kind."""
    return [line for line in DOCKERFILE if line.startswith(f"{name} ")][-1].split(" ", 1)[1]


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return a.getsockname()[1], b.getsockname()[1]


class Stack:
    """Loopback ports stand in for the compose network, and a folder for the volume."""

    def __init__(self, folder):
        self._folder = folder
        self.api_port, self._redis_port = free_ports()

    @contextmanager
    def up(self, name):
        command = SERVICES[name]["command"]
        if name == "redis":
            command = [*command, "--bind", "127.0.0.1", "--port", str(self._redis_port)]
        else:
            command = [*json.loads(instruction("ENTRYPOINT")), *command]
        with subprocess.Popen(command, cwd=self._folder, env=self._environment(name)) as process:
            try:
                eventually(
                    lambda: process.poll() is not None or self.is_healthy(name), COLD_START_S
                )
                assert process.poll() is None
                yield process
            finally:
                process.terminate()

    def is_healthy(self, name):
        _, *command = SERVICES[name]["healthcheck"]["test"]
        if name == "redis":
            command[1:1] = ["-p", str(self._redis_port)]
        command = [word.replace(":8000", f":{self.api_port}") for word in command]
        check = subprocess.run(command, env=self._environment(name), capture_output=True)
        return check.returncode == 0

    def _environment(self, name):
        variables = environment(port=self.api_port) | {"no_proxy": "127.0.0.1"}
        variables["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), variables["PATH"]])
        for variable, value in SERVICES[name].get("environment", {}).items():
            local = value.replace("//redis:6379", f"//127.0.0.1:{self._redis_port}")
            variables[variable] = KEY if variable == "WINGPLAN_API_KEYS" else local
        return variables


def test_a_key_is_required_the_store_is_private_and_nothing_runs_as_root():
    assert SERVICES["api"]["environment"]["WINGPLAN_API_KEYS"].startswith("${WINGPLAN_API_KEYS:?")
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert SERVICES["redis"]["volumes"] == ["missions:/data"]
    assert int(instruction("USER")) > 0


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_the_stack_plans_a_mission_that_was_accepted_before_its_store_was_killed(tmp_path):
    stack = Stack(tmp_path)
    url, headers = f"http://127.0.0.1:{stack.api_port}/v1/", {"X-API-Key": KEY}
    mission = (ROOT / "examples" / "matrix.json").read_bytes()
    with ExitStack() as running, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        with stack.up("redis") as store:
            running.enter_context(stack.up("api"))
            assert client.post("missions", content=mission).status_code == 401
            job = client.post("missions", content=mission, headers=headers).json()
            store.kill()
        with stack.up("redis"):
            assert not stack.is_healthy("worker")
            with stack.up("worker"):
                ended = client.get(f"missions/{job['id']}?wait=50", headers=headers).json()
    assert ended["status"] == "succeeded"
