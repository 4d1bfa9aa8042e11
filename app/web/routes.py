"""Serves the page at / and its files under /map/."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import HTMLResponse, JSONResponse, Response
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope
from xstatic.pkg import leaflet

from app.web.policy import content_security_policy

_HERE = Path(__file__).parent
# Revalidating every file keeps a browser from mixing the modules of two releases.
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}


class _PageFiles(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def mount_map_page(app: FastAPI, tile_url: str | None, tile_attribution: str | None) -> None:
    """Add the page's routes. They hold no mission data, need no key and stay out of OpenAPI."""
    page = (_HERE / "index.html").read_bytes()
    page_headers = {**_HEADERS, "Content-Security-Policy": content_security_policy(tile_url)}
    settings = {"tile_url": tile_url or None, "tile_attribution": tile_attribution or None}

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    async def map_page() -> Response:
        return HTMLResponse(page, headers=page_headers)

    @app.get("/map/settings.json", include_in_schema=False)
    async def map_settings() -> Response:
        return JSONResponse(settings, headers=_HEADERS)

    app.mount("/map/leaflet", _PageFiles(directory=leaflet.BASE_DIR))
    app.mount("/map", _PageFiles(directory=_HERE / "assets"))
