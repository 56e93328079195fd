"""Builds the wheel, with stubs that it generates from the API.

It takes the place of setuptools so that `pip install` needs no network: compute nodes often have none.
"""
import base64
import hashlib
import io
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
# A source archive carries its own copy of the API, and its version in PKG-INFO.
IS_ARCHIVE = (HERE / "PKG-INFO").exists()
ROOT = HERE if IS_ARCHIVE else HERE.parents[1]
PROTOS = sorted(ROOT.glob("proto/waveport/v1/*.proto"))


def _version() -> str:
    text = (ROOT / ("PKG-INFO" if IS_ARCHIVE else "CMakeLists.txt")).read_text(encoding="utf-8")
    found = re.search(r"(?m)^(?:Version:|project\(\w+ VERSION) ([\d.]+)", text)
    assert found, "the project has no version"
    return found[1]


def _metadata() -> bytes:
    project = tomllib.loads((HERE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = ["Metadata-Version: 2.1", "Name: waveport", f"Version: {_version()}", f"Summary: {project['description']}",
             f"Requires-Python: {project['requires-python']}", "Description-Content-Type: text/markdown"]
    lines += [f"Requires-Dist: {need}" for need in project["dependencies"]]
    for extra, needs in project["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {need}; extra == "{extra}"' for need in needs)]
    return "\n".join([*lines, "", ""]).encode() + (HERE / str(project["readme"])).read_bytes()


def _system_compiler() -> list[str] | None:
    compiler, plugin = shutil.which("protoc"), shutil.which("grpc_python_plugin")
    return [compiler, f"--plugin=protoc-gen-grpc_python={plugin}"] if compiler and plugin else None


def _stubs() -> dict[str, bytes]:
    compiler = _system_compiler() or [sys.executable, "-m", "grpc_tools.protoc"]
    with tempfile.TemporaryDirectory() as folder:
        outputs = [f"--{kind}_out={folder}" for kind in ("python", "pyi", "grpc_python")]
        subprocess.run([*compiler, f"-I{ROOT / 'proto'}", *outputs, *map(str, PROTOS)], check=True)
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).glob("waveport/v1/*")}
    return {"waveport/v1/__init__.py": b'"""The generated stubs of the API."""\n', **files}


def _sources() -> dict[str, bytes]:
    return {path.relative_to(HERE).as_posix(): path.read_bytes() for path in HERE.glob("waveport/**/*.py")}


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    return [] if _system_compiler() else ["grpcio-tools"]


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    stem = f"waveport-{_version()}"
    files = {**dict(sorted({**_sources(), **_stubs()}.items())), "waveport/py.typed": b"",
             f"{stem}.dist-info/METADATA": _metadata(),
             f"{stem}.dist-info/WHEEL": b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"}
    record = [f"{name},sha256={_digest(data)},{len(data)}" for name, data in files.items()]
    files[f"{stem}.dist-info/RECORD"] = "\n".join([*record, f"{stem}.dist-info/RECORD,,\n"]).encode()
    path = Path(wheel_directory, f"{stem}-py3-none-any.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    stem = f"waveport-{_version()}"
    files = {**_sources(), "PKG-INFO": _metadata(),
             **{name: (HERE / name).read_bytes() for name in ("pyproject.toml", "README.md", "build_backend.py")},
             **{path.relative_to(ROOT).as_posix(): path.read_bytes() for path in PROTOS}}
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for name, data in sorted(files.items()):
            entry = tarfile.TarInfo(f"{stem}/{name}")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return f"{stem}.tar.gz"
