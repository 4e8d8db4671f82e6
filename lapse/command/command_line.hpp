// The options of one subcommand of `lapse`. It spares each of them the compiling of CLI11.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace lapse::command {

class CommandLine {
 public:
  using Words = std::vector<std::string>;
  // What it throws is taken as a complaint about the value.
  using Reader = std::function<void(const std::string&)>;

  CommandLine(const std::string& name, const std::string& purpose, const std::string& footer = "");
  CommandLine(const CommandLine&) = delete;
  CommandLine& operator=(const CommandLine&) = delete;
  ~CommandLine();

  // No value may be empty. One that is given several times is read each time.
  void add(const std::string& option, const std::string& value, const std::string& help, const Reader& read);
  void add(const std::string& option, const std::string& value, const std::string& help, std::string& last);
  void add(const std::string& option, const std::string& value, const std::string& help, Words& all);
  void require(const std::string& option, const std::string& value, const std::string& help,
               const Reader& read);
  void add_flag(const std::string& option, const std::string& help, const std::function<void()>& note);
  // An option of lapse-run, which is a flag if it has no value.
  void pass_on(const std::string& option, const std::string& value, Words& words);
  // The first word that is no option, and all after it.
  void takes_program();

  // False if it has only printed the help. Throws std::runtime_error.
  bool parse(int argc, char** argv);
  const Words& program() const { return program_; }

 private:
  [[noreturn]] void refuse(const std::string& problem) const;

  std::unique_ptr<CLI::App> app_;
  Words program_;
};

}  // namespace lapse::command
