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
STUBS = "waveport/v1/"
# Newer compilers write their version into the stubs, which then refuse to run on any older library.
STAMPS = {"protobuf": rb"Protobuf Python Version: ([\d.]*\d)", "grpcio": rb"GRPC_GENERATED_VERSION = '([\d.]*\d)"}


def _version() -> str:
    text = (ROOT / ("PKG-INFO" if IS_ARCHIVE else "CMakeLists.txt")).read_text(encoding="utf-8")
    found = re.search(r"(?m)^(?:Version:|project\(\w+ VERSION) ([\d.]+)", text)
    assert found, "the project has no version"
    return found[1]


def _requirements(oldest: dict[str, str], stubs: dict[str, bytes]) -> list[str]:
    versions = {name: [version] for name, version in oldest.items()}
    for name, stamp in STAMPS.items():
        versions[name] += [found.decode() for stub in stubs.values() for found in re.findall(stamp, stub)]
    return [f"{name}>={max(needed, key=lambda version: [int(part) for part in version.split('.')])}"
            for name, needed in versions.items()]


def _metadata(stubs: dict[str, bytes]) -> bytes:
    settings = tomllib.loads((HERE / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    lines = ["Metadata-Version: 2.1", "Name: waveport", f"Version: {_version()}", f"Summary: {project['description']}",
             f"Requires-Python: {project['requires-python']}", "Description-Content-Type: text/markdown"]
    lines += [f"Requires-Dist: {need}" for need in _requirements(settings["tool"]["waveport"]["oldest"], stubs)]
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
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).glob(STUBS + "*")}
    return {STUBS + "__init__.py": b'"""The generated stubs of the API."""\n', **files}


def _sources() -> dict[str, bytes]:
    return {path.relative_to(HERE).as_posix(): path.read_bytes() for path in HERE.glob("waveport/**/*.py")
            if path.parent != HERE / STUBS}


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


def _write_wheel(folder: str, contents: dict[str, bytes], stubs: dict[str, bytes]) -> str:
    stem = f"waveport-{_version()}"
    files = {**dict(sorted(contents.items())), f"{stem}.dist-info/METADATA": _metadata(stubs),
             f"{stem}.dist-info/WHEEL": b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"}
    record = [f"{name},sha256={_digest(data)},{len(data)}" for name, data in files.items()]
    files[f"{stem}.dist-info/RECORD"] = "\n".join([*record, f"{stem}.dist-info/RECORD,,\n"]).encode()
    path = Path(folder, f"{stem}-py3-none-any.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path.name


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    return [] if _system_compiler() else ["grpcio-tools"]


get_requires_for_build_editable = get_requires_for_build_wheel


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    stubs = _stubs()
    return _write_wheel(wheel_directory, {**_sources(), **stubs, "waveport/py.typed": b""}, stubs)


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    """The stubs are written beside the sources, so a change to the API needs another install."""
    stubs = _stubs()
    shutil.rmtree(HERE / STUBS, ignore_errors=True)
    (HERE / STUBS).mkdir()
    for name, data in stubs.items():
        (HERE / name).write_bytes(data)
    # Python reads this file in the locale's encoding, so any other letter of the path is escaped.
    return _write_wheel(wheel_directory, {"waveport.pth": f"import sys; sys.path.append({str(HERE)!a})\n".encode()},
                        stubs)


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    stem = f"waveport-{_version()}"
    files = {**_sources(), "PKG-INFO": _metadata({}),
             **{name: (HERE / name).read_bytes() for name in ("pyproject.toml", "README.md", "build_backend.py")},
             **{path.relative_to(ROOT).as_posix(): path.read_bytes() for path in PROTOS}}
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for name, data in sorted(files.items()):
            entry = tarfile.TarInfo(f"{stem}/{name}")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return f"{stem}.tar.gz"
