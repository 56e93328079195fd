import reference
from harness import DOMAINS, entries


class Solids(reference.Suite):
    def test_muffler(self):
        self.run_suite("solid.json", lambda line: "muffler" in line)
        self.assertTrue(self.ask("smatrix", DOMAINS / "muffler.yaml", "--frequency", 2500)["tolerance_met"])

    def test_ball_in_pipe_reaches_a_millionth(self):
        reply = self.ask("smatrix", DOMAINS / "ball_in_pipe.yaml", "--lambda", 2, "--tolerance", 1e-6)
        self.assertTrue(reply["tolerance_met"])
        expected = [0.02445475194907 - 0.3626507059683j, 0.9294932989129 + 0.06267884686067j]
        self.assert_close(entries(reply["points"][0]["s"][0])[:2], expected, 1e-6)
