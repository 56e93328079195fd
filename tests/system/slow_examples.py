import test_examples


class Examples(test_examples.Documented):
    def test_documented_commands(self):
        self.run_documented(slow=True)
