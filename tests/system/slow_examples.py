import test_examples
from harness import ROOT, entries


class Examples(test_examples.Documented):
    def test_documented_commands(self):
        self.run_documented(slow=True)

    def test_the_filter_of_five_cavities_reaches_a_return_loss_of_twenty_decibels(self):
        words, = [words for words in test_examples.commands(ROOT / "docs/power.md", r"^    waveport (design .*)")
                  if "gap1=10:15" in words]
        best = self.ask(words[0], ROOT / words[1], *words[2:])["parameters"]
        settings = [f"--set={name}={value}" for name, value in best.items()]
        sweep = self.ask("smatrix", ROOT / words[1], "--frequency", "9.8e9:10.2e9:401", *settings)
        self.assertLess(max(abs(entries(point["s"][0])[0]) for point in sweep["points"]), 0.1)
