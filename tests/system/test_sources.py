"""Sources, probes and spaces against closed forms, and as users meet them."""
import csv
import io
import json
import math
import subprocess
import sys

import numpy as np
from harness import DOMAINS, Case, entries, python_environment, stubs
from reference import make_mesh

AIR = "unit: m\nwave_speed: 343\nfluid: {density: 1.2}\n"
WALL = "ends: [{name: room, space: half, at: [0, 0, 0], direction: [1, 0, 0]}]\n"
ROOM = "body: [{rectangle: {from: [0, 0], to: [1.3, 1]}}]\n"
GUIDE = DOMAINS / "source_in_guide.yaml"
CAVITY = DOMAINS / "cavity_in_wall.yaml"


def green_of_room(lam, source, probe, length=1.3):
    """A sum over the modes across it, of the Green's function along it."""
    n = np.arange(150)
    k = np.sqrt(lam - (n * math.pi) ** 2 + 0j)
    near, far = sorted((source[0], probe[0]))
    modes = np.where(n, 2, 1) * np.cos(n * math.pi * source[1]) * np.cos(n * math.pi * probe[1])
    return -(modes * np.cos(k * near) * np.cos(k * (length - far)) / (k * np.sin(k * length))).sum()


class ClosedForms(Case):
    def holds(self, found, exact, tolerance):
        self.assert_close(entries(found), exact, found["error"])
        self.assertLess(found["error"], tolerance * max(1, *map(abs, exact)))

    def test_a_closed_room_drawn_or_meshed_with_losses_or_none(self):
        make_mesh(self.folder / "room.msh", 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1.3, 1};\n')
        points = "sources: [{at: [0.3, 0.4], strength: 2i}]\nprobes: [{at: [1, 0.9]}, {at: [1.3, 0]}]\n"
        wool = "regions: [{rectangle: {from: [0, 0], to: [1.3, 1]}, density: 1+0.2i}]\n"
        for room, density in ((ROOM, 1), (ROOM + wool, 1 + 0.2j), ("mesh: {file: room.msh}\n", 1)):
            for point in self.ask("probe", self.write("d.yaml", room + points), "--k", "1:7:9")["points"]:
                exact = [2j * green_of_room(density * point["k"] ** 2, (0.3, 0.4), at) for at in ((1, 0.9), (1.3, 0))]
                self.holds(point["u"], exact, 1e-8)

    def test_a_probe_close_to_a_source_and_one_on_the_sphere(self):
        domain = self.write("d.yaml", WALL + "sources: [{at: [0.4, 0, 0]}]\n"
                            "regions: [{ball: {center: [0, 0, 0], radius: 1}, density: 1}]")
        places = np.array([[0.401, 0, 0], [0.4, 0.002, 0], [0, 0.5, 0], [1.5, 0, 0], [0.9, 1.2, 0], [300, 0, 40]])
        exact = sum(np.exp(2j * r) / (4 * math.pi * r)
                    for r in (np.linalg.norm(places - [x, 0, 0], axis=1) for x in (0.4, -0.4)))
        flags = ["--at=" + ",".join(map(str, place)) for place in places]
        self.holds(self.ask("probe", domain, "--k", 2, "--tolerance", 1e-7, *flags)["points"][0]["u"], exact, 1e-7)

    def test_a_piston_in_a_wall_has_rayleighs_impedance_and_its_watts(self):
        domain = self.write("d.yaml", AIR.replace("unit: m", "unit: cm").replace("343", "34300") + WALL + "sources: "
                            "[{name: cone, cylinder: {from: [-1, 0, 0], to: [1, 0, 0], radius: 10}, velocity: 0.05}]")
        nodes, weights = np.polynomial.legendre.leggauss(60)
        angles = (nodes + 1) * math.pi / 4
        reply = self.ask("power", domain, "--frequency", "100:3000:5", "--tolerance", 1e-7)
        self.assertEqual(reply["unit"], "POWER_UNIT_WATT")
        for point in reply["points"]:
            phase = 4 * math.pi * point["frequency"] / 343 * 0.1
            exact = 1 - weights @ (np.exp(-1j * phase * np.cos(angles)) * np.sin(angles) ** 2)
            found, power = point["sources"][0]["impedance"], point["sources"][0]["power"]
            self.assertLessEqual(abs(complex(found["resistance"], found["reactance"]) - exact), found["error"])
            self.assertAlmostEqual(power["value"], 1.2 * 343 * math.pi * 0.01 * 0.05 ** 2 / 2 * exact.real,
                                   delta=power["error"])
            self.assertLess(found["error"], 1e-6)

    def test_a_monopole_has_its_level_and_doubles_its_directivity_on_a_wall(self):
        domain = self.write("d.yaml", AIR + WALL + "sources: [{at: [0, 0, 0], velocity: 1e-3}]\n"
                                                   "probes: [{name: mic, at: [2, 0, 0]}]")
        row, = csv.DictReader(io.StringIO(self.client("probe", domain, "--frequency", 250, "--format", "csv")[0]))
        pressure = 1.2 * 250 * 1e-3 / 2 / math.sqrt(2)
        self.assertAlmostEqual(float(row["level_db"]), 20 * math.log10(pressure / 2e-5),
                               delta=float(row["level_error"]))
        found = self.ask("pattern", domain, "--frequency", 250)["points"][0]["directivity"]
        self.assert_close(found["values"], [2] * 37, min(found["error"], 1e-3))

    def test_a_source_in_a_rectangular_duct_is_the_sum_of_its_modes(self):
        section = "up: [0, 0, 1], section: {rectangle: {from: [-0.5, -0.3], to: [0.5, 0.3]}}"
        ends = [f"{{at: [0, 0, 0], direction: [{way}, 0, 0], {section}}}" for way in (-1, 1)]
        source, probes = np.array([0.1, -0.3, 0.1]), np.array([[0.7, 0.2, -0.3], [8, 0.4, 0], [-8, -0.1, 0.2]])
        domain = self.write("d.yaml", f"ends: [{', '.join(ends)}]\nsources: [{{at: {source.tolist()}}}]\n"
                                      f"probes: {json.dumps([{'at': at} for at in probes.tolist()])}")
        m, n = np.mgrid[:40, :40]
        k = np.sqrt(16 - (m * math.pi) ** 2 - (n * math.pi / 0.6) ** 2 + 0j)

        def modes(at):
            return np.sqrt(np.where(m, 2, 1) * np.where(n, 2, 1) / 0.6) * np.cos(m * math.pi * (at[1] + 0.5)) \
                * np.cos(n * math.pi * (at[2] + 0.3) / 0.6)

        exact = [(modes(source) * modes(at) * 0.5j / k * np.exp(1j * k * abs(at[0] - source[0]))).sum()
                 for at in probes]
        self.holds(self.ask("probe", domain, "--k", 4)["points"][0]["u"], exact, 1e-4)

    def test_a_moving_face_or_group_sends_a_plane_wave_down_a_guide(self):
        make_mesh(self.folder / "room.msh", 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1.3, 1};\n'
                                            'Physical Surface("air") = {1}; Physical Curve("piston") = {4};\n')
        rest = "ends: [{face: [1.3, 0.5]}]\nprobes: [{at: [0.4, 0.2]}, {at: [9, 1]}]\n"
        for text in (ROOM + "sources: [{face: [0, 0.5], strength: {table: [[0, 0], [4, 8]]}}]\nwave_speed: 2*pi\n",
                     "mesh: {file: room.msh}\nsources: [{group: piston, strength: 2*k}]\n"):
            found = self.ask("probe", self.write("d.yaml", text + rest), "--k", 2.5)["points"][0]["u"]
            self.holds(found, 2j * np.exp(2.5j * np.array([0.4, 9])), 1e-8)

    def test_sources_that_mirror_each_other_give_what_the_whole_solid_does(self):
        domain = self.write("d.yaml", "obstacles: [{box: {from: [-1, -1, -1.5], to: [1, 1, 1.5]}}]\n"
                            "ends: [{space: whole}]\nprobes: [{at: [0, 9, 0]}, {at: [0.3, -2, 1]}]\n"
                            "sources: [{face: [0, 1, 0]}, {face: [0, -1, 0], strength: 0.5i}]")
        split, whole = (self.ask("probe", domain, "--k", 0.8, "--tolerance", 1e-3, *flags)["points"][0]["u"]
                        for flags in ([], ["--no-symmetry"]))
        self.assert_close(entries(split), entries(whole), split["error"] + whole["error"])

    def test_a_filled_space_before_a_soft_wall_has_the_image_of_its_source(self):
        domain = self.write("d.yaml", "sources: [{at: [0.3, 0, 0]}, {at: [4, 1, 2]}]\n"
                            + WALL.replace("}]", ", wall: dirichlet, density: 2, stiffness: 0.5}]")
                            + "regions: [{ball: {center: [0, 0, 0], radius: 0.5}, density: 2}]")
        places = np.array([[0.2, 0.3, 0.1], [1, -2, 0]])
        exact = sum(sign * np.exp(3j * r) / (2 * math.pi * r) for x, y, z in ((0.3, 0, 0), (4, 1, 2))
                    for sign in (1, -1) for r in [np.linalg.norm(places - [sign * x, y, z], axis=1)])
        flags = ["--at=" + ",".join(map(str, place)) for place in places]
        self.holds(self.ask("probe", domain, "--k", 1.5, *flags)["points"][0]["u"], exact, 1e-4)

    def test_a_dense_ball_has_each_resonance_as_often_as_its_degree_has_harmonics(self):
        domain = self.write("d.yaml", "regions: [{ball: {center: [0, 0, 0], radius: 1}, density: 6}]\n"
                                      "ends: [{space: whole}]")
        reply = self.ask("resonances", domain, "--k", "1:2", "--min-q", 5)
        self.assertTrue(reply["complete"])
        self.assertEqual([zero["multiplicity"] for zero in reply["resonances"]], [3, 5, 1])
        # The round mode has n cot(nk) = i.
        n, round_mode = math.sqrt(6), reply["resonances"][2]
        exact = ((1.5 * math.pi - 1j * math.atanh(1 / n)) / n) ** 2
        self.assertAlmostEqual(complex(*round_mode["lambda"].values()), exact, delta=round_mode["error"])

    def test_a_cusp_with_soft_walls_has_the_odd_maass_forms(self):
        domain = self.write("d.yaml", (DOMAINS / "modular_surface.yaml").read_text() + "wall: dirichlet")
        found = self.ask("eigenvalues", domain, "--re", "50:160")["eigenvalues"]
        self.assert_close([math.sqrt(value["lambda"]["re"] - 0.25) for value in found],
                          [9.533695261, 12.173008325], 1e-8)

    def test_all_modes_share_the_power(self):
        step = DOMAINS / "step.yaml"
        every = self.ask("power", step, "--k", 9)["points"][0]
        for column, end in enumerate(every["ends"]):
            found = self.ask("power", step, "--k", 9, "--incoming", f"{end}:all")["points"][0]["power"]
            sums = np.array(every["power"]["values"][column::2])
            self.assert_close(found["values"], sums / round(sums.sum()), found["error"] + every["power"]["error"])

    def test_the_field_runs_far_out_into_a_space(self):
        domain = self.write("d.yaml", "regions: [{disk: {center: [0, 0], radius: 1}, density: 1}]\n"
                                      "ends: [{name: air, space: whole, at: [0.5, 0]}]")
        field = self.ask("field", domain, "--k", 2, "--incoming", "air@60", "--extend", 6)
        x, y, _ = np.reshape(field["points"], (-1, 3)).T
        self.assertGreater(np.hypot(x, y).max(), 7)
        self.assert_close(entries(field), np.exp(-2j * ((x - 0.5) / 2 + y * math.sqrt(3) / 2)), 1e-4)

    def test_the_delay_of_a_flanged_pipe_is_twice_its_end_correction(self):
        point = self.ask("delay", DOMAINS / "flanged_pipe.yaml", "--k", 1e-3, "--tolerance", 1e-7)["points"][0]
        self.assertAlmostEqual(point["time_delay"]["re"][0], 2 * 0.82167, delta=1e-4)

    def test_a_resonance_of_a_rod_is_tracked_and_designed_as_its_radius_scales_it(self):
        rod = self.write("d.yaml", "parameters: {R: 1}\nregions: [{disk: {center: [0, 0], radius: R}, density: 4}]\n"
                                   "ends: [{space: whole}]")
        lam = 13.04720657596 + 0.3821076310688j
        reply = self.ask("track", rod, "--vary", "R=1:1.04:3", "--re", "11.5:13.5", "--im", "0.2:0.5", "--sheet", 1)
        for step in reply["tracks"][0]["points"]:
            found = step["lambda"]
            self.assertAlmostEqual(complex(found["re"], found["im"]), lam / step["parameter"] ** 2, delta=1e-6)
        target = lam / 1.03 ** 2
        reply = self.ask("design", rod, "--free", "R=0.9:1.1", "--target", f"{target.real}+{target.imag}i")
        self.assertAlmostEqual(reply["parameters"]["R"], 1.03, delta=1e-6)


class Use(Case):
    def test_another_strength_or_a_far_probe_needs_no_solve(self):
        text = "parameters: {s: 1}\n" + CAVITY.read_text() + "sources: [{at: [-0.6, 0], strength: s*k}]\n"
        first = self.ask("probe", self.write("d.yaml", text), "--k", 2)
        second = self.ask("probe", self.write("d.yaml", text.replace("outside, at: [0.6", "far, at: [60")), "--k", 2,
                          "--set", "s=3")
        self.assertTrue(second["model"]["cached"])
        self.assertAlmostEqual(entries(second["points"][0]["u"])[0], 3 * entries(first["points"][0]["u"])[0], 12)

    def test_a_threshold_has_a_note_in_place_of_numbers(self):
        points = self.ask("probe", GUIDE, "--k", f"0,2,{math.pi!r}")["points"]
        self.assertEqual(["threshold" in point["note"] and "u" not in point for point in points], [True, False, True])

    def test_mistakes_are_named(self):
        pipe = "{at: [0, 0], direction: [1, 0], width: 1}"
        half = "{name: air, space: half, at: [3, 0], direction: [%s]}"
        rod = "obstacles: [{disk: {center: [0, 0], radius: 1}}]\nends: [{name: air, space: whole}]\n"
        for cause, text, *flags in (
                ("lies on the probe 'mic'", ROOM + "sources: [{at: [1, 0.5]}]\nprobes: [{name: mic, at: [1, 0.5]}]"),
                ("'mic' lies inside an obstacle", rod + "probes: [{name: mic, at: [0.5, 0]}]", "--incoming", "air@0"),
                ("on a thin wall", ROOM + "obstacles: [{plate: {from: [0.5, 0], to: [0.5, 0.6]}}]\n"
                 "sources: [{at: [1, 0.5]}]", "--at", "0.5,0.3"),
                ("moves no wall", ROOM + "sources: [{disk: {center: [0.5, 0.5], radius: 0.1}}]", "--at", "1,1"),
                ("runs through the space", f"ends: [{pipe}, {half % '1, 0'}]"),
                ("overlap", f"ends: [{half % '1, 0'}, {half.replace('air', 'sky') % '0, 1'}]"),
                ("needs a direction", rod, "--at", "2,0"),
                ("behind the wall", CAVITY.read_text(), "--incoming", "air@120"),
                ("no fixed phase", GUIDE.read_text(), "--incoming", "left:all"),
                ("no end or source 'pont'", GUIDE.read_text(), "--incoming", "pont"),
                ("max_space_wavelengths", rod.replace("radius: 1", "radius: 100"), "--incoming", "air@0",
                 "--at", "0,200"),
                ("has no 'probes'", ROOM + "sources: [{at: [1, 0.5]}]")):
            with self.subTest(cause):
                self.refused(cause, "probe", self.write("d.yaml", text), "--k", 2, *flags)

    def test_each_has_its_picture(self):
        for words in (("probe", "--k", "1:3:30"), ("pattern", "--k", "1,2"), ("pattern", "--k", "1:3:30"),
                      ("power", "--k", "1:3:30")):
            self.client(words[0], CAVITY, *words[1:], "--incoming", "air@30", "--plot", "p.png")
            self.assertGreater((self.folder / "p.png").stat().st_size, 5000)

    def test_stubs_jobs_and_python_agree_with_the_client(self):
        server = self.serve()
        words = ["pattern", CAVITY, "--k", 2, "--incoming", "air@30", "--angles", "0,40", *server.flags]
        expected = entries(self.ask(*words)["points"][0]["pattern"])
        request = stubs().radiation_pb2.PatternRequest(domain={"document": CAVITY.read_bytes()}, angles=[0, 40],
                                                       points={"values": [4]}, incoming={"end": "air@30"})
        found = stubs().radiation_pb2_grpc.RadiationStub(server.channel()).Pattern(request).points[0].pattern
        self.assertEqual(entries({"re": found.re, "im": found.im}), expected)
        program = f"""import json, waveport
waveport.connect({server.address!r})
item, = waveport.batch(waveport.queries.pattern({str(CAVITY)!r}, k=2, incoming="air@30", angles=[0, 40]))
near = waveport.probe({str(CAVITY)!r}, k=[1, 2], incoming="air@30", at=[[1, 0], [2, 0], [3, 0]])
assert near.u.shape == (2, 3) and "(2, 0)" in repr(near) and "directivity" in repr(item.result)
print(json.dumps({{"re": list(item.result.pattern[0].real), "im": list(item.result.pattern[0].imag)}}))"""
        done = subprocess.run([sys.executable, "-c", program], env=python_environment(), capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(entries(json.loads(done.stdout)), expected)
