"""A card that turns read-only, as a worn one does, in a mount namespace of its own."""
import subprocess

from support import OK, Sign, SignTest


class ReadOnly(SignTest):
    def test_the_page_shows_and_is_saved_once_the_disk_takes_it(self):
        sign = Sign(self.scratch())
        sign.state_dir.mkdir()
        if subprocess.run(["unshare", "--mount", "mount", "-t", "tmpfs", "none", sign.state_dir],
                          capture_output=True).returncode != 0:
            self.skipTest("needs unshare and the right to make a mount namespace")
        self.addCleanup(sign.stop)
        sign.start(wrapper=["unshare", "--mount", "sh", "-c",
                            'mount -t tmpfs none "$0" && exec "$@"', sign.state_dir])

        def remount(mode):
            subprocess.run(["nsenter", "--mount", "--target", str(sign.process.pid),
                            "mount", "-o", f"remount,{mode}", sign.state_dir], check=True)
        self.assertEqual(sign.ask("Old"), OK)
        remount("ro")
        self.assertRefused(sign.ask("New"), "not_saved", "Read-only file system")
        self.assertShows(sign, "New")
        self.assertFalse(sign.status()["storage"]["saved"])
        remount("rw")
        self.assertEqual(sign.ask("New"), OK)
        self.assertTrue(sign.status()["storage"]["saved"])
