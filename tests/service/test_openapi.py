"""Generated requests find no server error, and answers match the OpenAPI document."""

import subprocess
import sys

import pytest

from tests.service.serving import FILES


@pytest.mark.slow
def test_schemathesis_finds_nothing(service, tmp_path):
    """Half the ids are real, so that requests get past "not found"."""
    study = service.upload(FILES)
    run = service.done(study)
    (tmp_path / "schemathesis.toml").write_text(
        f"""
        [dictionaries]
        studies.values = ["{study["id"]}"]
        runs.values = ["{run["id"]}"]
        [parameters]
        "path.study" = {{ dictionary = "studies", probability = 0.5 }}
        "body.study" = {{ dictionary = "studies", probability = 0.5 }}
        "path.run" = {{ dictionary = "runs", probability = 0.5 }}
        [[operations]]
        include-method = "DELETE"
        parameters = {{ "path.study" = "0", "path.run" = "0" }}
        """
    )
    command = [sys.executable, "-X", "utf8", "-m", "schemathesis.cli", "run"]
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance"
    options = ["--checks", checks, "--phases", "examples,fuzzing", "--seed", "1", "-n", "10"]

    result = subprocess.run(
        [*command, f"{service.url}/v1/openapi.json", *options],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )

    assert result.returncode == 0, result.stdout + result.stderr
