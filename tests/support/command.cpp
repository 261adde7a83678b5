#include "support/command.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>
#include <utility>

#include "core/table.hpp"

namespace trackbench::test {

double Finished::operator[](std::string_view key) const {
  if (code != 0) throw std::runtime_error(err);
  const Node all = json();
  const Node* value = all.find(key);
  if (value == nullptr || !value->is(Node::Kind::number))
    throw std::runtime_error("no number " + std::string(key));
  return value->number;
}

Running::Running(const std::vector<std::string>& arguments, std::vector<std::string> wrapper) {
  std::vector<std::string> words = std::move(wrapper);
  words.emplace_back(TRACKBENCH_PROGRAM);
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, scratch_.path("out").c_str(), O_WRONLY | O_CREAT,
                                   0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, scratch_.path("err").c_str(), O_WRONLY | O_CREAT,
                                   0600);

  const int error = posix_spawn(&process_, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot start " + words[0]);
}

Running::~Running() {
  if (process_ > 0 && kill(process_, SIGKILL) == 0) waitpid(process_, nullptr, 0);
}

Finished Running::finish(int signal) {
  if (signal != 0) kill(process_, signal);
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), output(), scratch_.read("err")};
}

bool eventually(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 3000; ++tries) {
    if (condition()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return false;
}

Finished trackbench(const std::vector<std::string>& arguments) { return Running(arguments).finish(); }

std::vector<Row> read_rows(const std::string& path, const std::vector<std::string>& columns) {
  std::vector<Row> rows;
  for (TableReader table(path, columns); table.next();) {
    Row& row = rows.emplace_back();
    for (const std::string& column : columns) row[column] = table.text(*table.column(column));
  }
  return rows;
}

}  // namespace trackbench::test
