import reference


class Jobs(reference.Suite):
    def test_real_sizes_in_the_plane(self):
        self.run_suite("jobs.json")
