"""An HTTP client that knows a job's life, and missions to send with it."""

import json

import httpx
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.missions import generate
from tests.service import eventually

FINAL = ("succeeded", "failed", "cancelled")


def quick_mission(**fields):
    """Its one optimal tour is depot, north, south, depot, at a cost of 13."""
    vehicle = {"id": "a", "costs": [[0, 4, 9], [5, 0, 3], [6, 8, 0]]}
    return {"vehicles": [vehicle], "targets": [{"id": "north"}, {"id": "south"}], **fields}


def long_mission(time_limit_s=600):
    """Has a plan at once, and is neither proved nor stalled before a test ends it."""
    mission = generate("makespan", 400, 6, seed=1)
    mission["options"] = {**mission.get("options", {}), "time_limit_s": time_limit_s}
    return mission


def assert_problem(reply, status, code):
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    problem = reply.json()
    assert (problem["status"], problem["code"]) == (status, code)
    assert problem["detail"] and problem["title"]
    assert ("retry-after" in reply.headers) == (status in (429, 503))
    return problem


class Client(httpx.Client):
    def __init__(self, url, **options):
        super().__init__(base_url=url, timeout=90, trust_env=False, **options)

    def submit(self, mission, **headers):
        """The path of the new job."""
        reply = self.post("/v1/missions", json=mission, headers=headers)
        assert reply.status_code == 202, reply.text
        return reply.headers["location"]

    def fetch(self, path):
        return self.get(path).raise_for_status().json()

    def until(self, path, condition, seconds=60):
        """The job, once the condition holds. Outages on the way are sat out."""

        def look():
            try:
                reply = self.get(path)
            except httpx.TransportError:
                return None
            if reply.status_code == 503:
                return None
            job = reply.raise_for_status().json()
            assert condition(job) or job["status"] not in FINAL, job
            return condition(job) and job

        return eventually(look, seconds, f"a change in {path}")

    def ended(self, path):
        return self.until(path, lambda job: job["status"] in FINAL)

    def planning(self, mission=None):
        """The path of a job that is running and has a plan."""
        path = self.submit(mission or long_mission())
        self.until(path, lambda job: job["plan_revision"])
        return path

    def metrics(self):
        families = text_string_to_metric_families(self.get("/metrics").raise_for_status().text)
        samples = (sample for family in families for sample in family.samples)
        return {":".join([s.name, *s.labels.values()]): s.value for s in samples}


def events(reply):
    """The name and data of each event in a stream."""
    name = None
    for line in reply.iter_lines():
        if line.startswith("event: "):
            name = line.removeprefix("event: ")
        elif line.startswith("data: "):
            yield name, json.loads(line.removeprefix("data: "))
