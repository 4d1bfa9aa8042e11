"""The map page: a static client of the public API."""

from app.web.routes import mount_map_page

__all__ = ["mount_map_page"]
