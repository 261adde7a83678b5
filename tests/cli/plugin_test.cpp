#include <fstream>
#include <thread>

#include "support/catch.hpp"
#include "support/command.hpp"
#include "support/scratch.hpp"

namespace trackbench::test {
namespace {

const std::string greeting = "read start; echo '{\"protocol\": 1}'\n";

Finished run_script(const Scratch& scratch, const std::string& script,
                    const std::string& keys = "timeout = 0.5") {
  scratch.write("plugin.sh", script);
  return trackbench({"run", "open-walkers", "--set", "duration=1", "--tracker", "gnn", "--tracker",
                     scratch.write("plugin.toml", "command = ['sh', 'plugin.sh']\n" + keys), "--out",
                     scratch.path("o")});
}

std::string answering(const std::string& answer) {
  return greeting + "while read -r line; do echo \"$line\" >> seen; case $line in *frame*) echo '" + answer +
         "';; esac; done";
}

/// A process that has been killed still needs its turn on a core to die.
bool keeps_running(const std::string& pid) {
  for (int tries = 0; tries < 1000; ++tries) {
    std::string word;
    std::ifstream stat("/proc/" + pid.substr(0, pid.find('\n')) + "/stat");
    if (!(stat >> word >> word >> word) || word == "Z") return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

TEST_CASE("a program gets raw scans and no truth, and its tracks are scored") {
  const Scratch scratch;
  REQUIRE(run_script(scratch, answering(R"({"tracks": [{"id": "a", "x": 5, "y": -6}]})"), "").code == 0);
  CHECK(std::stoi(read_rows(scratch.path("o/results.csv"), {"tp"}).at(1)["tp"]) > 20);
  const std::string seen = scratch.read("seen");
  CHECK(parse_json(seen.substr(0, seen.find('\n')), {}).find("ranges")->items.size() == 361);
  CHECK(seen.find("open-walkers") == std::string::npos);
}

TEST_CASE("a program gets a camera's pixels") {
  const Scratch scratch;
  scratch.write("plugin.sh", answering(R"({"tracks": []})"));
  const std::string scene = scratch.write(
      "s.toml",
      "duration = 0.2\nsensor = [{id = 'c', model = 'camera', width = 64, height = 48, fov_deg = 90}]");
  REQUIRE(
      trackbench({"run", scene, "--tracker", scratch.write("plugin.toml", "command = ['sh', 'plugin.sh']"),
                  "--out", scratch.path("o")})
          .code == 0);
  const std::string seen = scratch.read("seen");
  const Node image = parse_json(seen.substr(0, seen.find('\n')), {});
  CHECK(image.find("focal_length")->number == within(1e-9, 32));
  CHECK(image.find("pixels")->text.size() == 2 * 64 * 48 * 3);
}

TEST_CASE("a faulty program fails its own run, says why, and leaves no process") {
  const std::vector<std::pair<std::string, std::string>> faults{
      {greeting + "echo 'last words' >&2; exit 7",
       "exited with code 7; its standard error ends:\nlast words"},
      {greeting + "kill -SEGV $$", "killed by signal 11"},
      {greeting + "sleep 100", "within 0.5 s"},
      {greeting + "read scan; yes noise >&2", "within 0.5 s"},
      {greeting + "read scan; yes '{\"tracks\": []}'", "not asked for"},
      {greeting + "read scan; cat /dev/zero", "16 MiB"},
      {"read start; echo '{\"protocol\": 9}'; sleep 9", "protocol 9 needs a newer"},
      {answering("hello"), "not valid JSON"},
      {answering(R"({"tracks": [{"id": 1, "x": 0}]})"), "\"y\" is missing"},
      {answering(R"({"tracks": [{"id": 1, "x": 0, "y": 0}, {"id": 1, "x": 1, "y": 0}]})"),
       "id 1 appears twice"}};
  for (const auto& [script, message] : faults) {
    INFO(script);
    const Scratch scratch;
    const bool slow = message.starts_with("within");
    const Finished run = run_script(scratch, "sleep 100 >/dev/null 2>&1 & echo $! > pid\n" + script,
                                    slow ? "timeout = 0.5" : "");
    CHECK(run.code == 3);
    CHECK_CONTAINS(run.err, message);
    auto rows = read_rows(scratch.path("o/results.csv"), {"status"});
    CHECK((rows.at(0)["status"] == "ok" && rows.at(1)["status"] == "failed"));
    CHECK_FALSE(keeps_running(scratch.read("pid")));
  }
}

TEST_CASE("only a tracker file that the user names can start a program") {
  const Scratch scratch;
  scratch.write("p.toml", "command = ['touch', 'ran']");
  const Finished run =
      trackbench({"run", scratch.write("s.toml", "scenarios = ['open-road']\ntrackers = ['p.toml']"), "--out",
                  scratch.path("o")});
  CHECK(run.code == 2);
  CHECK_CONTAINS(run.err, "s.toml:2: ");
  CHECK_FALSE(std::filesystem::exists(scratch.path("ran")));
}

}  // namespace
}  // namespace trackbench::test
