// What a packed program may use.
#include "lapse/run/harmless_imports.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

namespace lapse::run {
namespace {

// Between spaces. Anything that reads standard input is left out, since only rank 0 may.
constexpr std::string_view c_library =
    // Start, end and failure
    " __libc_start_main __cxa_atexit __cxa_finalize exit abort __assert_fail __stack_chk_fail "
    "__errno_location"
    " __libc_single_threaded __tls_get_addr setjmp _setjmp longjmp _longjmp getenv sysconf getpagesize"
    // Memory
    " malloc calloc realloc reallocarray free aligned_alloc posix_memalign memalign valloc"
    " memcpy mempcpy memmove memset memcmp memchr memrchr bcmp bcopy bzero explicit_bzero"
    // Strings and numbers
    " strlen strnlen strcpy stpcpy strncpy stpncpy strcat strncat strcmp strncmp strcasecmp strncasecmp "
    "strcoll"
    " strchr strrchr strchrnul strstr strcasestr strspn strcspn strpbrk strsep strtok_r strdup strndup "
    "strerror"
    " index rindex wcslen wmemcpy wmemcmp wmemset atoi atol atoll atof strtol strtoll strtoul strtoull strtod"
    " strtof strtold strtoimax strtoumax abs labs llabs div ldiv lldiv ffs qsort qsort_r bsearch rand_r"
    " toupper tolower isalpha isalnum isdigit isxdigit isspace isupper islower isprint ispunct iscntrl "
    "isgraph"
    " __ctype_b_loc __ctype_toupper_loc __ctype_tolower_loc frexp frexpf ldexp ldexpf modf modff copysign"
    " copysignf scalbn finite isnan isinf"
    // With state that each rank has for itself
    " rand srand random srandom drand48 lrand48 mrand48 srand48 strtok"
    // Streams
    " stdout stderr printf fprintf sprintf snprintf asprintf vprintf vfprintf vsprintf vsnprintf vasprintf"
    " puts fputs putchar putc fputc fwrite fflush perror setvbuf setbuf setlinebuf sscanf vsscanf fscanf "
    "vfscanf"
    " fopen fopen64 fclose fread fgets fgetc getc ungetc getline getdelim __getdelim feof ferror clearerr"
    " fseek fseeko ftell ftello rewind"
    // Files by name
    " remove rename unlink mkdir rmdir access stat lstat getcwd"
    // Calls that need no other rank to make progress
    " gethostname uname time gettimeofday clock_gettime clock_getres gmtime_r localtime_r strftime difftime ";

// Parts of the C++ library's mangled names that mean process-wide state.
const std::initializer_list<std::string_view> cxx_state = {
    "3cin",          "5wcout",          "5wcerr",          "5wclog",
    "4wcin",         "6thread",         "thread_atexit",   "6global",
    "set_terminate", "set_new_handler", "sync_with_stdio", "xalloc",
    "condition",     "future",          "10filesystem",    "3pmr",
    "once_call"};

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
                                              "libgcc_s.so.", "libmpi.so.", "ld-linux"},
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
  // A switch between ranks keeps the rounding modes, but not the x87 unit's exception flags.
  if (soname.starts_with("libm.so."))
    return name.find("signgam") == std::string_view::npos && name.find("except") == std::string_view::npos;
  return true;
}

bool is_allocator(std::string_view name) {
  return name == "malloc" || name == "free" || name.starts_with("_Znw") || name.starts_with("_Zna");
}

}  // namespace lapse::run
