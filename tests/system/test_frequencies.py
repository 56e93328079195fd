"""Frequencies with units, and eigenvalues by frequency and by k."""
import csv
import math

import grpc

from harness import Case, entries, stubs

# Its modes have the frequencies (c/2) √((m/5)² + (n/4)²).
ROOM = "wave_speed: 343\nbody: [{rectangle: {from: [0, 0], to: [5, 4]}}]\n"
MODES = [34.3, 42.875, 171.5 * math.hypot(1 / 5, 1 / 4)]
# An empty guide, 10 long and 1 wide.
GUIDE = """wave_speed: 3e11
body: [{rectangle: {from: [0, 0], to: [10, 1]}}]
ends: [{at: [0, 0.5], direction: [-1, 0], width: 1}, {at: [10, 0.5], direction: [1, 0], width: 1}]
"""


class Eigenvalues(Case):
    def setUp(self):
        super().setUp()
        self.write("room.yaml", ROOM)

    def test_each_variable_finds_the_modes_of_a_room_in_hertz(self):
        for flags in (["--frequency", "20:60"], ["--frequency", "20Hz:0.06kHz"], ["--k", "0.4:1.1"],
                      ["--re", "0.2:1.2"]):
            found = self.ask("eigenvalues", "room.yaml", *flags)["eigenvalues"]
            for item, exact in zip(found, MODES, strict=True):
                self.assertAlmostEqual(item["frequency"]["re"], exact, delta=item["frequency_error"])
                self.assertLess(item["frequency_error"], 1e-8 * exact)

    def test_the_table_and_the_csv_have_hertz(self):
        table = self.client("eigenvalues", "room.yaml", "--frequency", "0:40", "--plot", "modes.svg")[0]
        self.assertRegex(table, r"f \(Hz\)\n.* 0[.0]*\n.* 34\.30*\n")
        self.assertIn("<svg", (self.folder / "modes.svg").read_text())
        out = self.client("eigenvalues", "room.yaml", "--frequency", "30:40", "--format", "csv")[0]
        (row,) = csv.DictReader(out.splitlines())
        self.assertEqual(list(row), ["lambda", "k_re", "k_im", "error", "multiplicity",
                                     "frequency_re", "frequency_im", "frequency_error", "lambda_im"])
        self.assertAlmostEqual(float(row["frequency_re"]), 34.3)

    def test_there_is_no_frequency_without_a_wave_speed(self):
        self.write("plain.yaml", ROOM.split("\n")[1])
        (found,) = self.ask("eigenvalues", "plain.yaml", "--k", "0.6:0.7")["eigenvalues"]
        self.assertAlmostEqual(found["lambda"]["re"], math.pi ** 2 / 25)
        self.assertNotIn("frequency", found)
        self.refused("wave_speed", "eigenvalues", "plain.yaml", "--frequency", "20:60")

    def test_a_bad_interval_is_told_in_its_own_variable(self):
        for cause, *flags in (("60:20 of the frequency is reversed", "--frequency", "60:20"),
                              ("must not be negative", "--k=-1:1"), ("expected A:B", "--frequency", "20Hz"),
                              ("--frequency instead", "--re", "20Hz:60Hz"),
                              ("--frequency", "--re", "0:1", "--k", "0:1"), ("--frequency",)):
            self.refused(cause, "eigenvalues", "room.yaml", *flags)

    def test_the_rpc_takes_an_interval_in_place_of_its_bounds(self):
        v1 = stubs()
        request = v1.scattering_pb2.EigenvaluesRequest(
            domain={"document": ROOM.encode()}, interval={"variable": "VARIABLE_FREQUENCY", "min": 30, "max": 40})
        with self.serve().channel() as channel:
            stub = v1.scattering_pb2_grpc.ScatteringStub(channel)
            reply = stub.Eigenvalues(request)
            self.assertAlmostEqual(reply.eigenvalues[0].frequency.re, 34.3)
            self.assertAlmostEqual(reply.region.re_max, (2 * math.pi * 40 / 343) ** 2)
            request.re_max = 1
            with self.assertRaises(grpc.RpcError) as raised:
                stub.Eigenvalues(request)
            self.assertEqual(raised.exception.code(), grpc.StatusCode.INVALID_ARGUMENT)


class Units(Case):
    def setUp(self):
        super().setUp()
        self.write("guide.yaml", GUIDE)

    def test_a_unit_gives_the_very_number_that_hertz_would(self):
        server = self.serve()
        for words, expected in (
                (["8.2GHz"], [8.2e9]), (["8.2 GHz"], [8.2e9]), (["8.2", "GHz"], [8.2e9]), (["8.2\u00a0ghz"], [8.2e9]),
                (["500Hz,0.5kHz,4.1e-3MHZ,1e-2THz"], [500, 500, 4100, 1e10]), (["0:1GHz:3"], [0, 5e8, 1e9]),
                (["1", "GHz:2", "GHz:2"], [1e9, 2e9]), (["20:40Hz:2"], [20, 40])):
            points = self.ask("smatrix", "--frequency", *words, "guide.yaml", *server.flags)["points"]
            self.assertEqual([point["frequency"] for point in points], expected)
            phase = 2 * math.pi * expected[-1] / 3e11 * 10
            self.assertAlmostEqual(entries(points[-1]["s"][0])[1], complex(math.cos(phase), math.sin(phase)))

    def test_every_command_and_a_batch_take_units(self):
        self.assertEqual(self.ask("delay", "guide.yaml", "--frequency=3", "GHz")["points"][0]["frequency"], 3e9)
        wanted = (2 * math.pi / 100) ** 2
        self.assertAlmostEqual(self.ask("field", "guide.yaml", "--frequency", "3GHz")["lambda"]["re"], wanted)
        self.assertGreater(self.ask("info", "guide.yaml", "--frequency", "30GHz")["model"]["band"], 100 * wanted)
        self.write("batch.yaml", "queries:\n  - smatrix guide.yaml --frequency 3 GHz\n")
        self.assertIn('"frequency":3', self.client("batch", "batch.yaml", "--format", "json")[0])

    def test_what_could_mean_two_things_is_refused(self):
        for cause, flag, value in (("'8' in '8:12GHz:5' has no unit", "--frequency", "8:12GHz:5"),
                                   ("decimals with a point", "--frequency", "1,5kHz"),
                                   ("millihertz or megahertz", "--frequency", "100mhz"),
                                   ("Hz, kHz, MHz, GHz or THz", "--frequency", "3xHz"),
                                   ("Hz, kHz, MHz, GHz or THz", "--frequency", "GHz"),
                                   ("--frequency instead", "--k", "3GHz")):
            self.refused(cause, "smatrix", "guide.yaml", flag, value)
