"""What helps to write a command or a file: the JSON Schema, completion in Bash, and `waveport new`."""
import json
import re
import shlex
import subprocess

import jsonschema
import yaml
from harness import BIN, DOMAINS, EXAMPLES, ROOT, Case

SCHEMA = json.loads((ROOT / "docs/domain.schema.json").read_text())
PLANE = {"body": [{"rectangle": {"from": [0, 0], "to": [1, 1]}}], "unit": "m", "wave_speed": 343}
SOLID = {"body": [{"box": {"from": [0, 0, 0], "to": [1, 1, 1]}}]}
MESH = {"mesh": {"file": str(EXAMPLES / "taper.msh")}}
BALL = {"ball": {"center": [0, 0, 0], "radius": 1}}
DISK = {"disk": {"center": [0, 0], "radius": 1}}
SYSTEM = {"parts": [{"name": "a", "file": str(EXAMPLES / "parts/chamber.yaml")}]}
STRANGE = {"qqqqqqqqqqqq": 1}


def keys_in(schema):
    """Those of a definition's objects, but not of the objects in them."""
    choices = schema.get("anyOf", []) + schema.get("oneOf", [])
    return set(schema.get("properties", [])).union(*map(keys_in, choices))


class Schema(Case):
    def choices(self, *documents):
        """The reader lists them when it meets a strange key or word."""
        found = set()
        for document in documents:
            errors = self.client("info", self.write("d.yaml", json.dumps(document)), status=2)[1]
            found |= set(errors.strip().split("the choices are ")[1].split(", "))
        return found

    def test_it_has_just_the_readers_keys(self):
        known = SCHEMA["definitions"]
        porous = known["region"]["properties"]["porous"]
        cases = [(SCHEMA, STRANGE), (SCHEMA["properties"]["fluid"], {**PLANE, "fluid": STRANGE}),
                 (SCHEMA["properties"]["mesh"], {"mesh": STRANGE}), (known["shape"], {"body": [STRANGE]}),
                 (known["obstacle"], {**PLANE, "obstacles": [STRANGE]}), (known["wall"], {**PLANE, "wall": STRANGE}),
                 (known["region"], {**PLANE, "regions": [STRANGE]}, {**MESH, "regions": [STRANGE]}),
                 (known["boundary"], {**PLANE, "boundaries": [STRANGE]}, {**MESH, "boundaries": [STRANGE]}),
                 (known["end"], *({**base, "ends": [{**more, **STRANGE}]} for base, more in (
                     (PLANE, {}), (SOLID, {"section": DISK}), (PLANE, {"face": [0, 0]}), (MESH, {}),
                     (PLANE, {"space": "half"}), (SYSTEM, {})))),
                 (known["source"], {**PLANE, "sources": [STRANGE]}, {**MESH, "sources": [STRANGE]}),
                 (known["probe"], {**PLANE, "probes": [STRANGE]}, {**SYSTEM, "probes": [STRANGE]}),
                 (known["part"], {"parts": [STRANGE]}), (known["join"], {**SYSTEM, "joins": [STRANGE]}),
                 (known["region"]["properties"]["narrow"], {**PLANE, "regions": [{**DISK, "narrow": STRANGE}]}),
                 (known["repeat"], {"body": [{**BALL, "repeat": STRANGE}]}),
                 (known["impedance"], {**PLANE, "wall": {"impedance": STRANGE}}),
                 (known["wall"]["anyOf"][1]["properties"]["perforated"], {**PLANE, "wall": {"perforated": STRANGE}}),
                 (porous, {**PLANE, "regions": [{**DISK, "porous": STRANGE}]})]
        for shape in keys_in(known["shape"]) - {"less", "repeat"}:
            bases = (PLANE, SOLID) if shape == "plate" else [PLANE if shape in (
                "disk", "rectangle", "ellipse", "polygon", "curve", "spline") else SOLID]
            cases.append((known[shape], *({**base, "obstacles": [{shape: STRANGE}]} for base in bases)))
        for schema, *documents in cases:
            with self.subTest(documents[0]):
                # The reader lists every shape for a boundary, and then refuses this one.
                selects_walls = schema is known["boundary"] or schema is known["source"]
                self.assertEqual(keys_in(schema),
                                 self.choices(*documents) - ({"cad"} if selects_walls else set()))
        *units, last = SCHEMA["properties"]["unit"]["enum"]
        self.refused(f"use {', '.join(units)} or {last}\n", "info", self.write("d.yaml", "unit: furlong"))
        self.assertEqual(set(porous["properties"]["model"]["enum"]),
                         self.choices({**PLANE, "regions": [{**DISK, "porous": {"model": "qqqqqqqq"}}]}))

    def test_every_example_passes_it(self):
        jsonschema.Draft7Validator.check_schema(SCHEMA)
        folders = (EXAMPLES, DOMAINS, ROOT / "client/templates")
        paths = [path for folder in folders for path in folder.rglob("*.yaml") if "node_modules" not in path.parts]
        self.assertGreater(len(paths), 80)
        for path in paths:
            document = yaml.safe_load(path.read_bytes())
            if "queries" not in document:
                with self.subTest(path.name):
                    jsonschema.validate(document, SCHEMA)

    def test_what_it_refuses_the_reader_refuses(self):
        for fault in ({"wall": "soft"}, {"body": [{"disk": {"center": [0, 0]}}]},
                      {"ends": [{"at": [0, 0], "width": 1}]}, {"body": DISK},
                      {"obstacles": [{"disk": {"center": [0, 0, 0], "radius": 1}}]}, {"regions": [DISK]},
                      {"boundaries": [DISK]}, {"wall": {"robin": 1, "impedance": 2}}):
            with self.subTest(fault):
                self.assertFalse(jsonschema.Draft7Validator(SCHEMA).is_valid({**PLANE, **fault}))
                self.refused("line 1", "info", self.write("d.yaml", json.dumps({**PLANE, **fault})))


class Starting(Case):
    def new(self, *words):
        return subprocess.run([BIN / "waveport", "new", *words], capture_output=True, text=True)

    def test_each_new_file_runs_its_own_commands_without_a_warning(self):
        self.write("part.geo", 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 300, 50, 40};\n')
        subprocess.run(["gmsh", "-v", "0", "-0", "part.geo", "-o", "part.step"], cwd=self.folder, check=True,
                       capture_output=True)
        kinds = [line.split()[0] for line in self.new().stdout.splitlines()]
        self.assertEqual(kinds, sorted(path.stem for path in ROOT.glob("client/templates/*.yaml")))
        for kind in kinds:
            text = self.write(f"{kind}.yaml", self.new(kind).stdout).read_text()
            commands = re.findall(r"(?m)^#   waveport (.*)", text)
            self.assertTrue(commands)
            for command in commands:
                with self.subTest(command):
                    self.assertEqual(self.client(*shlex.split(command))[1], "")
        self.assertIn("did you mean 'muffler'", self.new("mufler").stderr)

    def test_bash_completes_commands_flags_and_their_values(self):
        def completions(line):
            words = line.split(" ")
            script = (f"source deploy/completion.bash; COMP_WORDS=({shlex.join([str(BIN / words[0]), *words[1:]])}); "
                      f'COMP_CWORD={len(words) - 1}; _waveport; echo "${{COMPREPLY[@]}}"')
            return subprocess.check_output(["bash", "-c", script], cwd=ROOT, text=True).split()

        for line, expected in (("waveport p", ["power", "probe", "pattern", "prepare"]),
                               ("waveport power d.yaml --inc", ["--incoming"]),
                               ("waveport power d.yaml --bands ", ["octave", "third"]), ("waveport new m", ["muffler"]),
                               ("waveport jobs c", ["cancel"]), ("waveport smatrix ", []), ("waveport nonsense x", []),
                               ("waveport design --minimi", ["--minimise", "--minimize"]),
                               ("waveport-server --tls-", ["--tls-cert", "--tls-key"])):
            with self.subTest(line):
                self.assertEqual(completions(line), expected)
