import reference


class Reference(reference.Suite):
    def test_free_space(self):
        self.run_suite("free_space.json")
