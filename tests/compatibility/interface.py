"""Lists the public interface, a line for each promise. To add new ones to interface.txt:

python -m tests.compatibility.interface
"""

import inspect
import tempfile
from pathlib import Path

import typer
from pydantic import BaseModel

import geonet
from geonet.analysis.explain import COLUMNS
from geonet.cli.main import app
from geonet.reports.analyses.plans import COST_COLUMNS, PLAN_COLUMNS
from geonet.service.app import create_app
from geonet.service.settings import ServiceSettings
from geonet.study.settings.root import Settings
from geonet.study.validation import _sections_in

HERE = Path(__file__).parent
PINNED = HERE / "interface.txt"


def _arguments(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = position if each.kind == each.POSITIONAL_OR_KEYWORD else each.kind.name.lower()
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"python {name}({each.name}{default}) {place}"


def _python():
    for name in geonet.__all__:
        yield f"python {name}"
        if inspect.isfunction(value := getattr(geonet, name)):
            yield from _arguments(name, value)
        elif inspect.isclass(value) and not issubclass(value, Exception):
            if value is geonet.Study:
                yield from _arguments(name, value)
            for member in {*vars(value), *getattr(value, "__annotations__", ())}:
                if not member.startswith("_"):
                    yield f"python {name}.{member}"
                    if inspect.isfunction(method := vars(value).get(member)):
                        yield from _arguments(f"{name}.{member}", method)


def _commands(path, command):
    yield path
    for each in command.params:
        yield from (f"{path} {flag}" for flag in each.opts if flag.startswith("-"))
    for name, each in getattr(command, "commands", {}).items():
        yield from _commands(f"{path} {name}", each)


def _settings(prefix, section: type[BaseModel]):
    for name, field in section.model_fields.items():
        yield f"study {prefix}{name}"
        if (inside := next(_sections_in(field.annotation), None)) is not None:
            yield from _settings(f"{prefix}{name}.", inside)


def _service():
    with tempfile.TemporaryDirectory() as folder:
        service = create_app(ServiceSettings(data_dir=Path(folder), roads="great-circle"))
        service.state.context.store.close()
        document = service.openapi()
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield (route := f"http {method.upper()} {path}")
            yield from (f"{route} {each['name']}" for each in operation.get("parameters", ()))
    for name, schema in document["components"]["schemas"].items():
        yield from (f"http {name}.{field}" for field in schema.get("properties", ()))


def _outputs():
    plan = geonet.solve(geonet.load_study(HERE / "study_v1" / "study.yaml"))
    columns = {name: getattr(plan, name) for name in ("sites", "customers", "flows", "ledger")}
    chain = geonet.solve(geonet.load_study(HERE / "study_v2" / "study.yaml"))
    columns |= {name: getattr(chain, name) for name in ("plants", "production")}
    columns |= {"summary": plan.summary(), "explain": COLUMNS, "plans": PLAN_COLUMNS + COST_COLUMNS}
    for table, names in columns.items():
        yield from (f"output {table}.{name}" for name in names)


def interface():
    commands = _commands("geonet", typer.main.get_command(app))
    return {*_python(), *commands, *_settings("", Settings), *_service(), *_outputs()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | interface())), "utf-8")
