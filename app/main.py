"""The web application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app import __version__
from app.api import batches, exports, floors, health, jobs, metrics, plan_pages, previews, replan, warehouses
from app.api.addresses import OneSpelling
from app.api.openapi import DESCRIPTION, complete_openapi
from app.api.problems import handle_errors
from app.service import Service
from app.web import serve_viewer


def create_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.openapi()  # Requests are checked against it, so the first should not have to build it.
        service.start()
        yield
        await asyncio.to_thread(service.close)

    app = FastAPIOffline(
        title="Pickwave",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        static_url="/static/docs",
        swagger_ui_parameters={"validatorUrl": None},
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.add_middleware(OneSpelling, root_path=service.settings.root_path)
    for routes in (batches, jobs, replan, plan_pages, exports, warehouses, floors, previews, health, metrics):
        app.include_router(routes.router)
    serve_viewer(app, service.settings.root_path)
    handle_errors(app)
    complete_openapi(app)
    return app
