"""LAPSE installed outside the checkout, in the hands of a user who is not root, with each build system.

LAPSE_PREFIX names an installation to try in place of a fresh one."""
import json
import os
import shutil

from scratch import BUILD, Scratch

AS_USER = {"user": "nobody", "group": "nogroup", "extra_groups": []} if os.geteuid() == 0 else {}
SOURCES = {
    "work.c": "volatile int sink; void work(void) { for (int i = 0; i < 1000000; i++) sink = i; }",
    "main.c": """#include <mpi.h>
        void work(void);
        int main(int argc, char** argv) { MPI_Init(&argc, &argv); work(); return MPI_Finalize(); }""",
    "Makefile": "CFLAGS = -O2 -fno-tree-loop-distribute-patterns\nmain: main.o work.o\n",
    "configure.ac": """AC_INIT([main], [1])
AC_PROG_CC
AC_CHECK_HEADER([mpi.h], [], [AC_MSG_ERROR([no mpi.h])])
AC_CHECK_FUNC([MPI_Init], [], [AC_MSG_ERROR([no MPI])])
AC_RUN_IFELSE([AC_LANG_PROGRAM([], [])], [], [AC_MSG_ERROR([cannot run])])
AC_CONFIG_FILES([GNUmakefile])
AC_OUTPUT
""",
    "GNUmakefile.in": "CC = @CC@\nCFLAGS = @CFLAGS@\nmain: main.o work.o\n",
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.18)
        project(main C)
        find_package(MPI REQUIRED)
        add_library(work work.c)
        add_executable(main main.c)
        target_link_libraries(main work MPI::MPI_C)
        enable_testing()
        add_test(NAME run COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 64 $<TARGET_FILE:main>)""",
    "meson.build": """project('main', 'c', default_options: ['b_lto=true'])
        executable('main', 'main.c', link_with: shared_library('work', 'work.c'),
                   dependencies: dependency('mpi'))""",
}


class Installed(Scratch):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.path.chmod(0o777)
        cls.prefix = os.environ.get("LAPSE_PREFIX")
        if cls.prefix is None:
            cls.prefix = cls.path / "moved here"
            cls.output_of(f"umask 022 && cmake --install '{BUILD}' --prefix first && mv first '{cls.prefix}'")
        cls.environment = {"PATH": f"{cls.prefix}/bin:/usr/bin:/bin", "HOME": str(cls.path)}

    def build(self, commands, program="main"):
        """Builds in a folder of its own, and returns what the build said and the result of a run."""
        folder = self.path / self.id().split(".")[-1]
        shutil.rmtree(folder, ignore_errors=True)
        for name, text in SOURCES.items():
            self.write(f"{folder}/{name}", text)
        folder.chmod(0o777)
        said = self.output_of(
            f"cd {folder} && exec 2>&1 && {commands} && lapse-run -n 4 --json result.json {program}",
            **AS_USER,
        )
        return said, json.loads((folder / "result.json").read_text())

    def check_counted(self, commands, program="main"):
        said, result = self.build(commands, program)
        self.assertEqual(result["clock"], "counted")
        self.assertNotIn("not be counted", said)
        # A million stores, at a tenth of a nanosecond or more.
        self.assertGreater(result["computing_seconds"], 1e-4)
        return said

    def test_make(self):
        self.check_counted("make CC=lapse-cc")

    def test_ccache(self):
        said = self.check_counted(
            "make CC='ccache lapse-cc' && make -B CC='ccache lapse-cc' && ccache --print-stats"
        )
        self.assertIn("direct_cache_hit\t2", said)

    def test_autoconf(self):
        self.check_counted("autoconf && ./configure CC=lapse-cc && make")

    def test_cmake_with_our_compiler(self):
        said = self.check_counted(
            "CC=lapse-cc cmake -B b -DMPIEXEC_EXECUTABLE=\"$(command -v lapse-run)\" "
            "-DBUILD_SHARED_LIBS=ON && cmake --build b && ctest --test-dir b -V",
            "b/main",
        )
        self.assertIn("on 64 ranks", said)

    def test_cmake_with_our_compiler_for_mpi_and_lto(self):
        self.check_counted(
            "CC=lapse-cc cmake -B b -DMPI_C_COMPILER=lapse-cc -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON && "
            "cmake --build b",
            "b/main",
        )

    def test_cmake_with_another_compiler_is_told(self):
        said, result = self.build(
            "CC=gcc cmake -B b -DMPI_C_COMPILER=lapse-cc -DCMAKE_C_FLAGS='-Wpedantic -Werror' && "
            "cmake --build b",
            "b/main",
        )
        self.assertIn("it will not be counted; set CC=lapse-cc", said)
        self.assertIn("lapse-cc did not compile this program", said)
        self.assertEqual(result["clock"], "measured")

    def test_meson(self):
        self.check_counted("CC=lapse-cc MPICC=lapse-cc meson setup b && meson compile -C b", "b/main")

    def test_the_other_languages_and_commands_find_their_parts(self):
        commands = "lapse-c++ -x c++ main.c work.c -o main && lapse-run -n 4 -j 2 --report page.html main"
        if os.path.exists(f"{self.prefix}/bin/lapse-fc"):
            commands += """ && printf 'use mpi\\ncall MPI_Init(i)\\ncall MPI_Finalize(i)\\nend\\n' > f.f90 &&
                lapse-fc f.f90 -o f && lapse-run -n 2 f"""
        self.check_counted(commands + " && lapse validate -n 1 --runs 1 ./main")

    def test_a_cluster_is_refused_a_prefix_with_spaces(self):
        if " " not in str(self.prefix):
            self.skipTest("this prefix has none")
        said = self.check_counted(
            """lapse-cc main.c work.c -o main && echo localhost > hosts &&
            ! lapse validate -n 1 --hostfile hosts ./main"""
        )
        self.assertIn("install LAPSE at a path without spaces", said)

    def test_manual_pages_and_completion(self):
        for page, words in (
            ("lapse", "--tolerance"),
            ("lapse-run", "--run-ahead"),
            ("lapse-c++", "--count-for"),
        ):
            done = self.shell(f"MANWIDTH=200 man --warnings {page}")
            self.assertEqual(done.stderr, "")
            self.assertIn(words, done.stdout)
        for line, completions in [
            ("lapse ca", "calibrate"),
            ("lapse sweep --cs", "--csv"),
            ("lapse-run --machine pa", "paragon"),
            ("lapse-run --clock m", "measured"),
            ("lapse-run --set node.noise.p", "node.noise.period="),
        ]:
            words = line.split()
            self.write(
                "try",
                f"""source '{self.prefix}/share/bash-completion/completions/{words[0]}'
                COMP_WORDS=({line}) COMP_CWORD={len(words) - 1}
                _lapse {words[0]} {words[-1]} {words[-2]}; echo "${{COMPREPLY[*]}}" """,
            )
            self.assertEqual(self.output_of("bash try"), completions + "\n")


class Package(Scratch):
    def test_it_names_its_dependencies_and_shadows_nothing(self):
        self.output_of(
            f"cpack --config '{BUILD}/CPackConfig.cmake' -B . -D CPACK_DEBIAN_COMPRESSION_TYPE=zstd", 300
        )
        needs = {
            need.split()[0] for need in self.output_of("dpkg-deb --field lapse_*.deb Depends").split(",")
        }
        self.assertLessEqual({"libopenmpi-dev", "openmpi-bin", "libstdc++6"}, needs)
        self.assertTrue(any(need.startswith("clang-") for need in needs))
        files = self.output_of("dpkg-deb --fsys-tarfile lapse_*.deb | tar t").split()
        self.assertIn("./usr/bin/lapse-run", files)
        self.assertEqual([name for name in files if not name.endswith("/") and "lapse" not in name], [])
        self.assertEqual(
            [name for name in files if "libmpi" in name and not name.startswith("./usr/lib/lapse/")], []
        )
