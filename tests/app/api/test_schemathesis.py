"""Generated requests against a real server: no 500, and every answer as the OpenAPI document declares it."""

import subprocess
import sys

from testkit.site import Site

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,"
    "response_schema_conformance,unsupported_method,ignored_auth,use_after_free"
)


def test_the_api_keeps_to_its_document(tmp_path):
    with Site(tmp_path, workers=1, api_keys="schemathesis-key", max_time_limit_s=0.2) as site:
        address = f"{site.start().url}/openapi.json"
        options = ["--seed", "1", "--max-examples", "15", "--checks", CHECKS, "--generation-database", "none"]
        options += ["--header", "Authorization: Bearer schemathesis-key", "--suppress-health-check", "all"]
        command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run", address]
        run = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stdout[-8000:] + run.stderr
