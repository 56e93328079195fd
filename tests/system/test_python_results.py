"""The installed Python package gives the command line's numbers, for every query and job."""
import os
import pickle
import re
import shutil
import subprocess
import sys
import warnings

import numpy as np
import skrf
from harness import EXAMPLES, OBSTACLE, ROOT, Case, entries, python_environment

os.environ.update(python_environment())
sys.path.insert(0, os.environ["PYTHONPATH"])
waveport = __import__("waveport")

HELMHOLTZ = EXAMPLES / "helmholtz.yaml"
STRIP = {"ends": [{"at": (0, 0), "direction": np.array([sign, 0]), "width": np.float32(1)} for sign in (-1, 1)]}


def values(items, key="lambda"):
    return [complex(item[key]["re"], item[key]["im"]) for item in items]


class Results(Case):
    def setUp(self):
        super().setUp()
        self.session = self.enterContext(waveport.Session(cache=self.cache))
        self.enterContext(warnings.catch_warnings(action="error", category=waveport.WaveportWarning))

    def assert_shows(self, result, text):
        self.assertIn(text, repr(result))
        self.assertIn(text, result._repr_html_())
        self.assertIn("data:image/png;base64,iVBOR", result._repr_html_())
        self.assertEqual(repr(pickle.loads(pickle.dumps(result))), repr(result))

    def test_a_domain_takes_its_table_along_but_no_other_file(self):
        slab = {"rectangle": {"from": [0, -1], "to": [1, 1]}, "density": {"table": {"file": "b.csv"}}}
        document = {**STRIP, "wave_speed": 2 * np.pi, "regions": [slab]}
        self.write("b.csv", "f;density\n0,5;3,5\n1,5;4,5\n")
        result = self.session.smatrix(waveport.Domain(document, folder=self.folder), k=1)
        self.assertAlmostEqual(result.s[0, 1, 0], np.exp(-1j) / (np.cos(2) - 1.25j * np.sin(2)))
        self.write("b.csv", "user:secret\n")
        with self.assertRaisesRegex(waveport.InputError, "not a CSV file"):
            waveport.Domain(document, folder=self.folder)

    def test_a_sweep_across_thresholds_has_each_entry_in_its_place(self):
        sweep = self.session.smatrix(OBSTACLE, lam=np.linspace(0, 4, 5), derivatives=1, parameters={"R": 0.4})
        reply = self.ask("smatrix", OBSTACLE, "--lambda", "0:4:5", "--derivatives", 1, "--set", "R=0.4")
        self.assertEqual(list(map(str, sweep.channels)), ["left:1", "left:2", "right:1", "right:2"])
        self.assertEqual(sweep.s.shape, (5, 4, 4))
        for index, point in enumerate(reply["points"]):
            for order, matrix in enumerate(point["s"]):
                ours = sweep.derivatives[order, index][np.ix_(sweep.open[index], sweep.open[index])]
                self.assertEqual(ours.ravel().tolist(), entries(matrix))
                self.assertEqual(sweep.derivative_errors[order, index], matrix["error"])
        self.assertEqual(np.isnan(sweep["right:2", "left"]).tolist(), [True, True, True, False, False])
        self.assertTrue(np.isnan(sweep.derivatives[1, 0]).all())
        self.assertEqual(sweep.notes, {0: reply["points"][0]["note"]})
        self.assert_shows(sweep, f"{sweep.s[2, 0, 0].real:.9f}"[:7])

    def test_a_dict_with_a_complex_slab_has_its_closed_form_and_absorption(self):
        slab = {"name": "slab", "rectangle": {"from": [0, -0.5], "to": [1, 0.5]}, "density": 2 + 0.5j}
        k = np.linspace(0.1, 3, 20_000)
        sweep = self.session.smatrix({**STRIP, "regions": [slab]}, k=k)
        n = np.sqrt(2 + 0.5j)
        exact = np.exp(-1j * k) / (np.cos(n * k) - 0.5j * (n + 1 / n) * np.sin(n * k))
        self.assertLess(abs(sweep["2", "1"] - exact).max(), 1e-8)
        self.assertEqual(sweep.k.tolist(), k.tolist())
        self.assertLess(abs(sweep.absorbed - 1 + (abs(sweep.s) ** 2).sum(axis=1)).max(), 1e-12)
        self.assertLess(abs(sweep.absorbed_by["slab"] - sweep.absorbed).max(), 1e-9)

    def test_a_network_is_the_touchstone_file(self):
        domain = EXAMPLES / "wr90_iris.yaml"
        network = self.session.smatrix(domain, frequency=waveport.Range(8e9, 12e9, 9)).network()
        self.client("smatrix", domain, "--frequency", "8GHz:12GHz:9", "-o", "iris.s2p")
        written = skrf.Network(str(self.folder / "iris.s2p"))
        self.assertEqual((network.f.tolist(), network.s.tolist()), (written.f.tolist(), written.s.tolist()))
        with self.assertRaisesRegex(ValueError, "choose the ports with thresholds"):
            self.session.smatrix(domain, frequency=[8e9, 14e9]).network()

    def test_delays_and_powers(self):
        delay = self.session.delay(OBSTACLE, lam=2)
        point = self.ask("delay", OBSTACLE, "--lambda", 2)["points"][0]
        self.assertEqual(delay.time_delay.ravel().tolist(), entries(point["time_delay"]))
        self.assertEqual(delay.wigner_smith.ravel().tolist(), entries(point["wigner_smith"]))
        power = self.session.power(HELMHOLTZ, frequency=(250, 500), incoming="inlet", bands="third")
        points = self.ask("power", HELMHOLTZ, "--frequency", "250:500", "--incoming", "inlet",
                          "--bands", "third")["points"]
        self.assertEqual(power.frequency.tolist(), [250, 315, 400, 500])
        self.assertEqual(power["outlet", "inlet"].tolist(), [point["power"]["values"][1] for point in points])
        self.assertEqual(power.transmission_loss.tolist(), [point["transmission_loss"]["value"] for point in points])
        self.assert_shows(power, "to outlet")
        steps = self.session.power(EXAMPLES / "potential_step.yaml", lam=30, vary={"V": (0, 25, 2)})
        self.assert_close([*steps.parameter, *steps["drain", "source"]], [0, 25, 1, 0], 1e-8)

    def test_searches(self):
        found = self.session.resonances(OBSTACLE, re=(0.5, 2.4), im=(0, 0.1))
        reply = self.ask("resonances", OBSTACLE, "--re", "0.5:2.4", "--im", "0:0.1")
        self.assertEqual((found.lam.tolist(), found.complete), (values(reply["resonances"]), True))
        self.assertEqual((found.kind.tolist(), found.sheet), (["resonance"], [(1,)]))
        self.assert_shows(found, "2.273473")
        tones = self.session.resonances(HELMHOLTZ, frequency=(100, 1000), min_q=2)
        reply = self.ask("resonances", HELMHOLTZ, "--frequency", "100:1000", "--min-q", 2)
        self.assertEqual(tones.frequency.tolist(), values(reply["resonances"], "frequency"))
        square = {"wall": "dirichlet", "body": [{"rectangle": {"from": [0, 0], "to": ["pi", "pi"]}}]}
        spectrum = self.session.eigenvalues(square, re=(0, 9))
        self.assert_close([*spectrum.lam, *spectrum.multiplicity], [2, 5, 8, 1, 2, 1], 1e-7)
        self.assert_shows(spectrum, "3 found")

    def test_a_map_a_field_and_a_description(self):
        grid = self.session.map(OBSTACLE, re=(1, 2), im=(0, 0.5), grid=(4, 3))
        reply = self.ask("map", OBSTACLE, "--re", "1:2", "--im", "0:0.5", "--grid", "4:3")
        self.assertEqual((grid.magnitude.shape, grid.magnitude.ravel().tolist()), ((3, 4), reply["magnitudes"]))
        field = self.session.field(STRIP, k=2, incoming=("2", 1))
        self.assertLess(abs(field.u - np.exp(-2j * field.points[:, 0])).max(), 1e-4)
        self.assertEqual((field.cells.shape[1], field.cells.max() + 1), (3, len(field.u)))
        info = self.session.info(STRIP)
        self.assert_close(info.thresholds[:2], [0, np.pi ** 2], 1e-12)
        for result, text in ((grid, "4 by 3"), (field, "λ = 4"), (info, info.model_id)):
            self.assert_shows(result, text)
        self.assertIn(info.model_id, [stored.model.id for stored in self.session.models()])
        self.session.delete_model(info.model_id)
        with self.assertRaisesRegex(ValueError, info.model_id):
            self.session.smatrix(waveport.Domain.stored(info.model_id), lam=0.1)

    def test_a_track_and_a_design_undo_each_other(self):
        paths = self.session.track(OBSTACLE, vary={"R": (0.3, 0.4, 3)}, re=(1.5, 2.4), im=(0, 0.1), draw=True)
        (path,) = paths.tracks
        self.assertIn(b"<animate", paths.animate().data)
        design = self.session.design(OBSTACLE, free={"R": (0.1, 0.6)}, targets=path.lam[-1])
        self.assertTrue(design.converged)
        self.assertAlmostEqual(design.parameters["R"], path.parameter[-1], places=6)
        notch = self.session.design(HELMHOLTZ, free={"neck": (0.005, 0.05)}, minimise=("outlet", "inlet"),
                                    frequency=300)
        self.assertLess(notch.mean[0], 1e-7)
        for result, text in ((paths, "1 found"), (design, "Converged"), (notch, "minimise")):
            self.assert_shows(result, text)

    def test_a_batch_keeps_its_good_items_beside_a_bad_one(self):
        work = [waveport.queries.smatrix(OBSTACLE, lam=1),
                waveport.queries.resonances(OBSTACLE, re=(2, 2.4), im=(0, 1))]
        with self.assertWarnsRegex(waveport.WaveportWarning, "2 of the items failed"):
            items = self.session.batch(work, grid={"R": np.array([0.3, -1])})
        self.assertEqual([item.parameters["R"] for item in items], [0.3, 0.3, -1, -1])
        self.assertAlmostEqual(abs(items[0].result["right", "left"][0]), 0.97872293, places=7)
        self.assertAlmostEqual(items[1].result.lam[0].real, 2.27347394, places=7)
        with self.assertRaisesRegex(ValueError, "radius must be positive"):
            items[2].result
        self.assertEqual(self.session.jobs(), [])

    def test_the_files_that_a_domain_names_go_with_it(self):
        meshed = EXAMPLES / "meshed.yaml"
        expected = entries(self.ask("smatrix", meshed, "--lambda", 1)["points"][0]["s"][0])
        (self.folder / "wide.yaml").write_text(meshed.read_text(), encoding="utf-16")
        shutil.copy(EXAMPLES / "taper.msh", self.folder)
        for domain in (meshed, self.folder / "wide.yaml"):
            self.assertEqual(self.session.smatrix(domain, lam=1).s.ravel().tolist(), expected)
        self.write("part.geo", 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 2, 1, 1};\n')
        subprocess.run(["gmsh", "-v", "0", "-0", "part.geo", "-o", "part.step"], cwd=self.folder, check=True,
                       capture_output=True)
        box = waveport.Domain({"body": [{"cad": {"file": self.folder / "part.step"}}],
                               "ends": [{"face": [0, 0.5, 0.5]}]})
        self.assert_close(self.session.smatrix(box, k=1).s.ravel(), [np.exp(4j)], 1e-4)
        with self.assertRaisesRegex(ValueError, "wide.yaml is not a STEP file"):
            waveport.Domain({"body": [{"cad": {"file": "wide.yaml"}}]}, folder=self.folder)

    def test_bad_input_is_a_value_error_that_names_the_cause(self):
        for cause, domain, arguments in (
                ("obstacle.yaml: line 8: the radius", OBSTACLE, {"lam": 1, "parameters": {"R": -1}}),
                ('"wall": "nuemann"', {**STRIP, "wall": "nuemann"}, {"lam": 1}),
                ("just one of lam=, k=, frequency=", OBSTACLE, {"lam": 1, "k": 1}),
                ("wave_speed", OBSTACLE, {"frequency": 1}),
                ("flat list", OBSTACLE, {"lam": np.ones((2, 2))}),
                ("flat list", OBSTACLE, {"frequency": "1 kHz"}),
                ("k= must be real", OBSTACLE, {"k": 1j}),
                ("finite", OBSTACLE, {"lam": [1, np.nan]}),
                ("must be one number", OBSTACLE, {"lam": 1, "parameters": {"R": [0.1, 0.2]}})):
            with self.subTest(cause), self.assertRaisesRegex(ValueError, re.escape(cause)):
                self.session.smatrix(domain, **arguments)
        with self.assertRaisesRegex(TypeError, "'tolerence'"):
            self.session.smatrix(OBSTACLE, lam=1, tolerence=1e-3)

    def test_a_warning_points_at_the_callers_line(self):
        with self.assertWarnsRegex(waveport.WaveportWarning, "tolerance") as caught:
            sweep = self.session.smatrix(OBSTACLE, lam=2, order=1)
        self.assertEqual((caught.filename, sweep.tolerance_met), (__file__, False))

    def test_the_manuals_page_runs(self):
        code = "".join(re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text()))
        (self.folder / "examples").symlink_to(EXAMPLES)
        out = subprocess.run([sys.executable, "-c", code], cwd=self.folder, check=True, capture_output=True, text=True)
        self.assertRegex(out.stdout, r"(?s)\(1000, 2, 2\).*2\.27347394.*True.*0\.5} \[1\.9539")

    def test_a_system_gives_its_insertion_loss_and_its_matrices_here_and_as_a_job(self):
        exhaust, pipe = EXAMPLES / "exhaust.yaml", EXAMPLES / "parts/tailpipe.yaml"
        asked = {"frequency": [200, 300], "incoming": "inlet", "insertion_loss": pipe, "source_impedance": 0.7 - 0.7j,
                 "tolerance": "0.1dB"}
        result = self.session.power(exhaust, **asked)
        reply = self.ask("power", exhaust, "--frequency", "200,300", "--incoming", "inlet", "--insertion-loss", pipe,
                         "--source-impedance", "0.7,-0.7", "--tolerance", "0.1dB")
        self.assert_close(result.insertion_loss, [point["insertion_loss"]["value"] for point in reply["points"]], 1e-9)
        self.assert_shows(result, "insertion loss")
        batch = self.session.submit([waveport.queries.power(exhaust, **asked)])
        self.assert_close(batch.results()[0].result.insertion_loss, result.insertion_loss, 1e-9)
        self.assert_shows(self.session.show(exhaust), "resonator")
        system = waveport.Domain({"parts": [{"name": name, "file": "strip"} for name in "ab"],
                                  "joins": [{"ends": ["a.2", "b.1"], "length": 2}]}, attachments={"strip": STRIP})
        self.assertAlmostEqual(self.session.smatrix(system, k=0.4, form="abcd").abcd[0, 0, 0], np.cos(0.8))
