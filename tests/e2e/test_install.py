"""Installs the build into a scratch prefix, and unpacks its Debian package there. Nothing touches the system."""

import os
import pty
import re
import shutil
import subprocess

import pytest
from harness import BIN, ROOT

BUILD = BIN.parent

PROJECT = """
cmake_minimum_required(VERSION 3.22)
project(user CXX)
find_package(lastseen 0.1 REQUIRED COMPONENTS tracker)
add_executable(user user.cpp)
target_link_libraries(user PRIVATE lastseen::tracker lastseen::change_detection lastseen::perception
  lastseen::motion lastseen::core)
"""

# One call into each library, chosen so that PCL, TBB, OpenVINO, Ceres and OpenCV must all be linked.
PROGRAM = """
#include <iostream>

#include "change_detection/depth/cloud_tools.h"
#include "change_detection/detector.h"
#include "core/error.h"
#include "perception/motion/pipeline.h"
#include "perception/networks/network.h"
#include "tracker/answer.h"
#include "tracker/tracker.h"

using namespace lastseen;
auto* volatile kept = &detect_changes;
auto* volatile also_kept = &follow_clip;

int main() {
  const Time time = parse_time("2024-01-01T08:00:00Z");
  Belief belief;
  belief.apply(track(belief, {.sweep = "a", .time = time, .location = 7, .observer = 7,
                              .detections = {{.stay = 1, .position = {1, 2, 0.5}}}}, {}));
  std::cout << "location " << answer(belief, *belief.find(1), time, {}).hypotheses.at(0).location << '\\n';
  std::cout << "near " << PointIndex({Point(1, 2, 3)}).any_within(Point(1, 2, 3.05F), 0.1F) << '\\n';
  try {
    Runtime("no model", "it");
  } catch (const Error&) {
    std::cout << "not onnx\\n";
  }
  try {
    onnx_network("missing.onnx", 224, 1);
  } catch (const Error&) {
    std::cout << "refused\\n";
  }
}
"""


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=240, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def install(tmp_path_factory, component):
    """Installs in one place and moves to another, with a space in its name."""
    folder = tmp_path_factory.mktemp(component)
    call("cmake", "--install", BUILD, "--prefix", folder / "first", "--component", component)
    return (folder / "first").rename(folder / "the prefix")


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    return install(tmp_path_factory, "programs")


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    return install(tmp_path_factory, "libraries")


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    need("dpkg-deb", "dpkg-shlibdeps", "file")
    folder = tmp_path_factory.mktemp("deb")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, umask=0o077)
    (path,) = folder.glob("lastseen_*.deb")
    return path


@pytest.fixture(scope="module")
def unpacked(deb):
    call("dpkg-deb", "--raw-extract", deb, deb.parent / "root")
    return deb.parent / "root"


def test_a_plain_install_is_both_components_and_lists_its_files(programs, libraries, tmp_path):
    call("cmake", "--install", BUILD, "--prefix", "/opt/x", env={**os.environ, "DESTDIR": str(tmp_path)})
    expected = {f"opt/x/{name}" for name in files_in(programs) | files_in(libraries)}
    assert files_in(tmp_path) == expected
    assert {line[1:] for line in (BUILD / "install_manifest.txt").read_text().splitlines()} == expected
    assert files_in(programs / "bin") == {"lastseen", "lastseen-data", "lastseend"}


def test_the_demo_runs_from_the_prefix(programs, tmp_path):
    assert "Nobody told it what to look for" in call(programs / "bin/lastseen", "demo", cwd=tmp_path)


def test_another_project_uses_the_libraries(libraries, tmp_path):
    for path in libraries.rglob("*.cmake"):
        assert str(ROOT) not in path.read_text()
    headers = libraries / "include/lastseen"
    for path in headers.rglob("*.h"):
        assert set(re.findall(r'#include "(.+)"', path.read_text())) <= files_in(headers), path
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    (tmp_path / "user.cpp").write_text(PROGRAM)
    call("cmake", "-G", "Ninja", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={libraries}")
    call("cmake", "--build", tmp_path / "build")
    assert call(tmp_path / "build/user", cwd=tmp_path) == "location 7\nnear 1\nnot onnx\nrefused\n"


def test_a_program_for_the_first_release_builds_and_runs(libraries, tmp_path):
    options = [f"-DCMAKE_PREFIX_PATH={libraries}", "-DCMAKE_CXX_FLAGS=-O1"]
    call("cmake", "-G", "Ninja", "-S", ROOT / "tests/e2e/released", "-B", tmp_path, *options)
    call("cmake", "--build", tmp_path)
    assert call(tmp_path / "released").splitlines() == [
        "found 1, confirmed 0, ended 0",
        "forward at 2, 3",
        "colours 0",
        "in location 4",
        "followed a cart",
        "triangles 0",
    ]


def helps(program, *path):
    text = call(BIN / program, *path, "--help")
    yield (program, *path), text
    for name in re.findall(r"^  ([\w-]+)", text.partition("Subcommands:\n")[2].split("\n\n")[0], re.M):
        yield from helps(program, *path, name)


@pytest.mark.parametrize(("program", "section"), [("lastseen", 1), ("lastseend", 8)])
def test_a_man_page_has_every_command_and_option(programs, program, section):
    need("groff")
    page = programs / f"share/man/man{section}/{program}.{section}"
    result = subprocess.run(
        ["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=400n", page], capture_output=True, text=True, check=True
    )
    assert result.stderr == ""
    parts = re.split(r"^   (lastseen .*)$", result.stdout, flags=re.M)
    sections = {program: parts[0], **dict(zip(parts[1::2], parts[2::2], strict=True))}
    for path, text in helps(program):
        shown = sections.pop(" ".join(path))
        for name in re.findall(r"^  (?:-\w,)?(--(?!help)[\w-]+)", text, re.M):
            assert re.search(rf"^ +(-\w, )?{name}\s", shown, re.M), (path, name)
        for description in re.findall(r"^(?:  -(?!h).{26}| {29}) (\S.*)", text, re.M):
            assert " " not in description or description.split(" ", 1)[1] in " ".join(shown.split()), path
    assert not sections


COMPLETIONS = {
    "lastseen wher": "lastseen where",
    "lastseen --url http://127.0.0.1:1 locations ou": "lastseen --url http://127.0.0.1:1 locations outline",
    "lastseen --token-file where wher": "lastseen --token-file where where",
    "lastseen --url wher": "lastseen --url wher",
    "lastseen where mug --as": "lastseen where mug --as-of",
    "lastseen where --js": "lastseen where --json",
    "lastseen where -- --js": "lastseen where -- --js",
    "lastseen where mon": "lastseen where mon",
    "lastseen models get --na": "lastseen models get --name",
    "lastseen upload monday.": "lastseen upload monday.pcd",
    "lastseen --token-file=monday.": "lastseen --token-file=monday.pcd",
    "lastseend --pri": "lastseend --print-settings",
    "lastseend --data mon": "lastseend --data months",
}


@pytest.fixture
def shell_options(programs, tmp_path):
    (tmp_path / "monday.pcd").touch()
    (tmp_path / "months").mkdir()
    environment = {"PATH": f"{programs}/bin:{os.environ['PATH']}", "HOME": str(tmp_path), "TERM": "dumb"}
    return {"cwd": tmp_path, "env": {**environment, "SHARE": f"{programs}/share"}}


@pytest.mark.parametrize(
    ("shell", "setup"),
    [
        ("bash --norc", 'source "$SHARE/bash-completion/completions/lastseen"'),
        ("zsh -f", 'bindkey -e; fpath+=("$SHARE/zsh/site-functions"); autoload compinit; compinit -uD'),
    ],
    ids=["bash", "zsh"],
)
def test_tab_completes(shell_options, tmp_path, shell, setup):
    need(shell.split()[0])
    terminal, far_end = pty.openpty()
    streams = {"stdin": far_end, "stdout": far_end, "stderr": far_end}
    with subprocess.Popen(["timeout", "-sKILL", "60", "setsid", "-wc", *shell.split()], **streams, **shell_options):
        os.close(far_end)
        # Each line is completed, and then made the arguments of `echo`.
        keys = [f"{typed}\t\x01echo >>lines " for typed in COMPLETIONS]
        for number, line in enumerate([setup, *keys]):
            os.write(terminal, f"{line}\necho done$(({number}))\n".encode())
            screen = b""
            while f"done{number}".encode() not in screen:
                screen += os.read(terminal, 4096)
        os.write(terminal, b"exit\n")
    os.close(terminal)
    assert [line.rstrip("/") for line in (tmp_path / "lines").read_text().splitlines()] == list(COMPLETIONS.values())


def test_fish_completes(shell_options):
    need("fish")
    script = 'set -p fish_complete_path "$SHARE/fish/vendor_completions.d"; complete -C $argv[1]'
    for typed, completed in COMPLETIONS.items():
        offers = call("fish", "--no-config", "-c", script, typed, **shell_options).splitlines()
        words = [offer.split("\t")[0].rstrip("/") for offer in offers]
        assert words[:1] == ([] if typed == completed else completed.split()[-1:]), typed


def test_completion_runs_nothing_that_was_typed(programs, tmp_path):
    spy = tmp_path / "spy"
    spy.write_text(f'#!/bin/sh\necho "$*" >>"{tmp_path}/calls"\nexec "{BIN}/lastseen" "$@"\n')
    spy.chmod(0o755)
    call(programs / "share/lastseen/complete", spy, "--json", "locations", "merge", "*", "--", "b", "")
    assert (tmp_path / "calls").read_text() == "--help\nlocations --help\nlocations merge --help\n"


def test_the_package_holds_the_programs_and_the_service(deb, unpacked):
    files = files_in(unpacked)
    assert files >= {
        "etc/lastseen/lastseen.toml",
        "usr/bin/lastseen",
        "usr/bin/lastseen-data",
        "usr/bin/lastseend",
        "usr/lib/systemd/system/lastseen.service",
        "usr/share/bash-completion/completions/lastseen",
        "usr/share/doc/lastseen/copyright",
        "usr/share/doc/lastseen/docs/installing.md",
        "usr/share/fish/vendor_completions.d/lastseen.fish",
        "usr/share/man/man1/lastseen.1.gz",
        "usr/share/man/man8/lastseend.8.gz",
        "usr/share/zsh/vendor-completions/_lastseen",
    }
    assert not [name for name in files if name.endswith((".a", ".h"))]
    assert (unpacked / "DEBIAN/conffiles").read_text() == "/etc/lastseen/lastseen.toml\n"
    for line in call("dpkg-deb", "--contents", deb).splitlines():
        assert re.match(r"(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--) root/root ", line)
    depends = call("dpkg-deb", "--field", deb, "Depends")
    for name in ("adduser", "libc6", "libopencv-dnn", "libsqlite3", "libtbb"):
        assert name in depends


def test_the_packaged_daemon_serves_with_the_packaged_settings(unpacked, tmp_path):
    command = [unpacked / "usr/bin/lastseend", "--config", unpacked / "etc/lastseen/lastseen.toml"]
    settings = call(*command, "--print-settings")
    assert 'data = "/var/lib/lastseen/data"' in settings
    assert 'folder = "/var/lib/lastseen-models"' in settings
    assert (unpacked / "var/lib/lastseen-models").is_dir()
    command += ["--data", tmp_path, "--listen", "127.0.0.1:0"]
    command += ["--set", f"models.folder={unpacked}/var/lib/lastseen-models"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            url = daemon.stdout.readline().split()[-1]
            assert call(unpacked / "usr/bin/lastseen", "--url", url, "--json", "objects").strip() == "[]"
        finally:
            daemon.terminate()
    assert daemon.returncode == 0


def test_systemd_accepts_the_unit_and_finds_it_confined(unpacked, tmp_path):
    need("systemd-analyze")
    unit = tmp_path / "lastseen.service"
    text = (unpacked / "usr/lib/systemd/system/lastseen.service").read_text()
    unit.write_text(text.replace("=/usr/bin/", f"={unpacked}/usr/bin/"))
    result = subprocess.run(["systemd-analyze", "verify", "--man=no", unit], capture_output=True, text=True, check=True)
    assert "lastseen" not in result.stderr
    report = call("systemd-analyze", "security", "--offline=true", unit)
    assert float(re.search(r"exposure level for lastseen.service: ([\d.]+)", report)[1]) < 2


def maintain(unpacked, folder, script, *arguments, systemd=True, failing=()):
    """Runs a maintainer script where it can reach only stand-ins, and returns the calls that it made."""
    tools, calls = folder / "tools", folder / "calls"
    tools.mkdir(exist_ok=True)
    calls.write_text("")
    for name in ("adduser", "deb-systemd-helper", "deb-systemd-invoke", "getent", "install", "systemctl"):
        refusals = "".join(f'case "{name} $*" in *{word}*) exit 1;; esac\n' for word in failing)
        (tools / name).write_text(f'#!/bin/sh\necho "{name} $*" >>"{calls}"\n{refusals}')
        (tools / name).chmod(0o755)
    text = (unpacked / "DEBIAN" / script).read_text().replace("/var/lib/lastseen", f"{folder}/state")
    text = text.replace("/run/systemd/system", str(folder if systemd else folder / "none"))
    call("/bin/sh", "-c", text, script, *arguments, env={"PATH": str(tools)})
    return calls.read_text()


def test_installing_makes_the_user_and_starts_the_service(unpacked, tmp_path):
    first = maintain(unpacked, tmp_path, "postinst", "configure", failing=["getent"])
    assert re.search(r"(?s)adduser .*--system.*install -d -m 0700.*helper enable.*daemon-reload.*invoke restart", first)
    disabled = maintain(unpacked, tmp_path, "postinst", "configure", "0.0.1", failing=["was-enabled"])
    assert not re.search("adduser|helper enable", disabled)
    assert not re.search("systemctl|invoke", maintain(unpacked, tmp_path, "postinst", "configure", systemd=False))


def test_removing_stops_the_service_and_deletes_nothing(unpacked, tmp_path):
    assert maintain(unpacked, tmp_path, "prerm", "upgrade", "9") == ""
    assert maintain(unpacked, tmp_path, "prerm", "remove") == "deb-systemd-invoke stop lastseen.service\n"
    assert maintain(unpacked, tmp_path, "postrm", "remove") == "systemctl --system daemon-reload\n"
    assert maintain(unpacked, tmp_path, "postrm", "purge") == "deb-systemd-helper purge lastseen.service\n"
    for script in ("postinst", "prerm", "postrm"):
        assert not re.search(r"\b(rm|deluser|userdel)\b", (unpacked / "DEBIAN" / script).read_text())
