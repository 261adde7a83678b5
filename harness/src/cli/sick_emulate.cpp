#include <algorithm>

#include "cli/commands.hpp"
#include "cli/live.hpp"
#include "core/text.hpp"
#include "sensors/simulation.hpp"
#include "sick/emulator.hpp"

namespace trackbench::harness {
namespace {

/// Unwinds the simulation.
struct Stopped : std::exception {};

sick::Faults parse_faults(const std::vector<std::string>& texts) {
  sick::Faults faults;
  for (const std::string& text : texts) {
    const auto parts = split(text, '@');
    const auto scan = parts.size() == 2 ? parse_number(parts[1]) : std::nullopt;
    if (!scan || *scan < 0 || *scan > 1e7)
      throw InputError({"--fault"}, "expected KIND@SCAN, such as drop@100, not " + quote(text));
    const auto kind = std::find(sick::fault_names.begin(), sick::fault_names.end(), parts[0]);
    if (kind == sick::fault_names.end())
      throw InputError({"--fault"},
                       "unknown fault " + quote(parts[0]) + suggestion(parts[0], sick::fault_names));
    faults.emplace(static_cast<std::int64_t>(*scan),
                   static_cast<sick::Fault>(kind - sick::fault_names.begin()));
  }
  return faults;
}

int find_lidar(const Rig& rig, const std::string& id) {
  std::vector<std::string> lidars;
  for (int i = 0; i < std::ssize(rig.sensors); ++i) {
    if (rig.sensors[i].kind != SensorKind::lidar) continue;
    if (id.empty() || rig.sensors[i].id == id) return i;
    lidars.push_back(rig.sensors[i].id);
  }
  throw InputError(lidars.empty() ? "this scenario has no lidar"
                                  : "there is no lidar " + quote(id) + suggestion(id, lidars));
}

std::unique_ptr<sick::Listener> open_port(const EmulateCommand& command, const std::string& protocol) {
  if (command.pty && protocol != "lms2xx") throw InputError("--pty serves --protocol lms2xx only");
  try {
    return command.pty ? sick::open_pseudo_terminal() : sick::listen_tcp(command.listen, command.port);
  } catch (const sick::LinkError& error) {
    throw InputError({command.pty ? "--pty" : printable(command.listen) + ":" + std::to_string(command.port)},
                     error.what());
  }
}

}  // namespace

int execute(const EmulateCommand& command, const Registry& registry) {
  const Plan plan = make_plan(command.request, registry);
  if (plan.scenes.size() != 1 || !plan.replays.empty())
    throw InputError({command.request.inputs[0]}, "name one scenario, and one value of any grid");
  const sick::Faults faults = parse_faults(command.faults);
  const std::string protocol = !command.protocol.empty() ? command.protocol : command.pty ? "lms2xx" : "cola";
  const auto listener = open_port(command, protocol);
  const auto stopped = stop_request({});

  std::optional<sick::Emulator> emulator;
  Time start{};
  do {
    const sim::Scenario scenario = plan.scenes[0].file.instantiate(command.request.first_seed);
    sensors::Simulation simulation(scenario);
    const int lidar = find_lidar(simulation.rig(), command.sensor);
    const auto serve = [&](const Measurement& measurement, std::span<const int> /*labels*/) {
      if (measurement.sensor != lidar) return;
      const auto& scan = std::get<LidarScan>(measurement.data);
      if (!emulator) {
        emulator.emplace(*listener, sick::make_device(protocol, simulation.rig().sensors[lidar], scan),
                         faults, stopped);
        print_result("sick://" + listener->place() +
                     (protocol == "lms2xx" && !command.pty ? "?protocol=lms2xx\n" : "\n"));
      }
      if (!emulator->send(scan, start + measurement.time)) throw Stopped();
    };
    try {
      simulation.run(serve, [](const Frame<Truth>& /*truth*/) {});
    } catch (const Stopped&) {
      break;
    }
    if (!emulator) throw InputError({command.request.inputs[0]}, "its lidar takes no scan");
    start += scenario.duration;
  } while (command.loop);
  return fine;
}

}  // namespace trackbench::harness
