"""Starts Firefox and WebKit for the tests. Run as a script, it installs them where it can."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from selenium import webdriver

OWN_PROGRAMS = Path(sys.prefix) / "browsers"


def program(*names):
    places = os.pathsep.join([os.environ["PATH"], str(OWN_PROGRAMS / "bin")])
    return next(filter(None, (shutil.which(name, path=places) for name in names)), None)


def missing_for(name):
    needed = {
        "firefox": [("firefox-esr", "firefox"), ("geckodriver",)],
        "webkit": [("WebKitWebDriver",), ("Xvfb",)],
    }
    return [names[0] for names in needed[name] if not program(*names)]


@contextmanager
def start(name, home):
    """Yield a driver. Its profile and its Downloads folder are in `home`."""
    (downloads := home / "Downloads").mkdir(parents=True)
    (home / ".config").mkdir()
    (home / ".config" / "user-dirs.dirs").write_text(f'XDG_DOWNLOAD_DIR="{downloads}"\n')
    environment = {key: it for key, it in os.environ.items() if not key.startswith("XDG_")}
    environment["HOME"] = str(home)
    with ExitStack() as running:
        if name == "firefox":
            options = webdriver.FirefoxOptions()
            options.add_argument("--headless")
            options.set_preference("browser.download.folderList", 2)
            options.set_preference("browser.download.dir", str(downloads))
            if path := program("firefox-esr"):
                options.binary_location = path
            service = webdriver.FirefoxService(program("geckodriver"), env=environment)
            driver = webdriver.Firefox(options, service)
        else:
            line = [
                program("Xvfb"),
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1500x1200x24",
                "-nolisten",
                "tcp",
            ]
            screen = running.enter_context(
                subprocess.Popen(line, stdout=subprocess.PIPE, text=True)
            )
            running.callback(screen.terminate)
            environment["DISPLAY"] = f":{screen.stdout.readline().strip()}"
            service = webdriver.WebKitGTKService(program("WebKitWebDriver"), env=environment)
            driver = webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service)
        running.callback(driver.quit)
        driver.set_window_size(1440, 1100)
        yield driver


def install():
    """Use Debian's packages. Debian has no geckodriver, so that comes from conda-forge."""
    lacking = {*missing_for("firefox"), *missing_for("webkit")}
    if lacking - {"geckodriver"} and shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        packages = ["firefox-esr", "webkit2gtk-driver", "xvfb"]
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "install", "-y", "-qq", *packages], env=quiet, check=False)
    if "geckodriver" in lacking and shutil.which("micromamba"):
        line = ["micromamba", "create", "-y", "-q", "-p", OWN_PROGRAMS, "-c", "conda-forge"]
        subprocess.run([*line, "geckodriver"], check=False)


if __name__ == "__main__":
    install()
