import reference


class Reference(reference.Suite):
    def test_plane(self):
        self.run_suite("plane.json")

    def test_search(self):
        self.run_suite("search.json")

    def test_media(self):
        self.run_suite("media.json")

    def test_losses(self):
        self.run_suite("losses.json")

    def test_systems(self):
        self.run_suite("systems.json")
