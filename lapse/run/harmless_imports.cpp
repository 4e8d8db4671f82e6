// What a packed program may use.
#include "lapse/run/harmless_imports.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string>

namespace lapse::run {
namespace {

// Between spaces. Each keeps no state, or keeps it for each rank: see interface/libc/.
constexpr std::string_view c_library =
    // Start, end and failure
    " __libc_start_main __cxa_atexit __cxa_finalize __cxa_thread_atexit_impl exit abort __assert_fail"
    " __stack_chk_fail __errno_location __libc_single_threaded __tls_get_addr setjmp _setjmp longjmp _longjmp"
    " getenv secure_getenv sysconf getpagesize get_nprocs getrlimit getuid geteuid getgid gethostname uname"
    " environ __environ"  // whatever changes the variables is not here
    // Memory
    " malloc calloc realloc reallocarray free aligned_alloc posix_memalign memalign valloc"
    " memcpy mempcpy memmove memset memcmp memchr memrchr memmem bcmp bcopy bzero explicit_bzero"
    // Locks, which only one thread ever takes
    " pthread_mutex_init pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock"
    " pthread_once pthread_self pthread_equal"
    // Strings and numbers
    " strlen strnlen strcpy stpcpy strncpy stpncpy strcat strncat strcmp strncmp strcasecmp strncasecmp"
    " strcoll strchr strrchr strchrnul strstr strcasestr strspn strcspn strpbrk strsep strtok_r strdup"
    " strndup strerror strerror_r __xpg_strerror_r basename __xpg_basename dirname getsubopt"
    " index rindex wcslen wmemcpy wmemcmp wmemset atoi atol atoll atof strtol strtoll strtoul strtoull strtod"
    " strtof strtold strtoimax strtoumax abs labs llabs div ldiv lldiv ffs qsort qsort_r bsearch"
    " toupper tolower isalpha isalnum isdigit isxdigit isspace isupper islower isprint ispunct iscntrl"
    " isgraph isblank __ctype_b_loc __ctype_toupper_loc __ctype_tolower_loc frexp frexpf ldexp ldexpf modf"
    " modff copysign copysignf scalbn finite isnan isinf htonl htons ntohl ntohs"
    // Generators, tokens and options
    " rand srand random srandom initstate setstate drand48 lrand48 mrand48 srand48 erand48 nrand48 jrand48"
    " seed48 lcong48 rand_r random_r srandom_r initstate_r drand48_r lrand48_r srand48_r strtok"
    " getopt __posix_getopt getopt_long getopt_long_only optind optarg opterr optopt"
    // Streams
    " stdin stdout stderr printf fprintf sprintf snprintf asprintf vprintf vfprintf vsprintf vsnprintf"
    " vasprintf puts fputs putchar putc fputc fwrite fflush perror setvbuf setbuf setlinebuf scanf vscanf"
    " sscanf vsscanf fscanf vfscanf fopen fopen64 tmpfile fclose fread fgets fgetc getc getchar ungetc "
    "getline"
    " getdelim __getdelim feof ferror clearerr fseek fseeko ftell ftello rewind fgetpos fsetpos fileno"
    // Files
    " open open64 __open_2 creat mkstemp read write pread pread64 pwrite pwrite64 lseek lseek64 fsync"
    " ftruncate isatty fstat fstat64 stat stat64 lstat remove rename unlink mkdir rmdir access getcwd "
    "realpath"
    " opendir readdir closedir"
    // Time
    " time gettimeofday clock_gettime clock_getres timespec_get clock times getrusage sleep usleep nanosleep"
    " clock_nanosleep thrd_sleep gmtime localtime asctime ctime gmtime_r localtime_r asctime_r ctime_r mktime"
    " timegm strftime difftime ";

// Parts of the C++ library's mangled names that mean process-wide state.
const std::initializer_list<std::string_view> cxx_state = {
    "5wcout",          "5wcerr", "5wclog",    "4wcin",  "6thread",      "6global",
    "sync_with_stdio", "xalloc", "condition", "future", "current_path", "default_resource"};

// Fortified and standard-conforming spellings of the same function.
std::string_view plain_name(std::string_view name) {
  if (name.starts_with("__isoc")) return name.substr(name.find('_', 2) + 1);
  if (name.starts_with("__") && name.ends_with("_chk") && name != "__longjmp_chk")
    return name.substr(2, name.size() - 6);
  return name;
}

}  // namespace

bool is_harmless_library(std::string_view soname) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"libc.so.", "libm.so.", "libmvec.so.", "libstdc++.so.",
                                              "libgcc_s.so.", "libmpi.so.", "libmpi_cxx.so.",
                                              "libmpi_mpifh.so.", "libmpi_usempif08.so.", "ld-linux"},
      [&](std::string_view known) { return soname.starts_with(known); });
}

bool is_harmless_import(std::string_view name, std::string_view soname) {
  if (soname.starts_with("libc.so.") || soname.starts_with("ld-linux")) {
    return c_library.find(' ' + std::string(plain_name(name)) + ' ') != std::string_view::npos;
  }
  if (soname.starts_with("libstdc++.so.")) {
    return std::ranges::none_of(
        cxx_state, [&](std::string_view part) { return name.find(part) != std::string_view::npos; });
  }
  return true;
}

bool leaves_traces(std::string_view name) {
  constexpr std::string_view functions =
      " stdin scanf vscanf getchar open open64 __open_2 creat mkstemp read write pwrite pwrite64"
      " lseek lseek64 ftruncate remove rename unlink mkdir rmdir ";
  return functions.find(' ' + std::string(plain_name(name)) + ' ') != std::string_view::npos ||
         std::ranges::any_of(std::array{"3cin", "sys_open", "filesystem", "MPI_File", "mpi_file", "MPI4File"},
                             [&](const char* part) { return name.find(part) != std::string_view::npos; });
}

bool is_allocator(std::string_view name) {
  return name == "malloc" || name == "free" || name.starts_with("_Znw") || name.starts_with("_Zna");
}

}  // namespace lapse::run
