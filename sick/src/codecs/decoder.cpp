#include "sick/decoder.hpp"

#include <fmt/core.h>

#include <utility>

#include "codecs/assembler.hpp"
#include "core/bytes.hpp"
#include "core/text.hpp"

namespace trackbench::sick {

std::string Health::troubles() const {
  std::vector<std::string> parts;
  for (const auto& [count, word] : {std::pair{lost, "lost"},
                                    {repeated, "repeated"},
                                    {damaged, "damaged"},
                                    {faulty, "with a device fault"},
                                    {skipped, "skipped"},
                                    {reconnects, "reconnected"}}) {
    if (count > 0) parts.push_back(fmt::format("{} {}", count, word));
  }
  return join(parts);
}

std::string Health::summary() const {
  const std::string rest = troubles();
  return fmt::format("{} scans{}{}", scans, rest.empty() ? "" : ", ", rest);
}

Decoder::Decoder(Family family, std::function<void(Scan&)> on_scan,
                 std::function<void(std::string_view)> on_frame)
    : framer_(family),
      assembler_(family == Family::cola     ? make_cola_assembler()
                 : family == Family::lms2xx ? make_lms2xx_assembler()
                                            : make_compact_assembler()),
      on_scan_(std::move(on_scan)),
      on_frame_(std::move(on_frame)) {}

Decoder::~Decoder() = default;

void Decoder::feed(std::string_view bytes) {
  framer_.feed(bytes);
  drain();
}

void Decoder::cut() {
  framer_.cut();
  drain();
}

void Decoder::finish() {
  cut();
  assembler_->finish();
  deliver();
}

void Decoder::drain() {
  while (const auto frame = framer_.next()) {
    if (on_frame_) on_frame_(*frame);
    try {
      assembler_->add(*frame, health);
    } catch (const Malformed&) {
      ++health.damaged;
    }
    deliver();
  }
  health.damaged += framer_.take_damage();
}

void Decoder::deliver() {
  for (Scan& scan : std::exchange(assembler_->ready, {})) {
    health.scans += scan.repeated ? 0 : 1;
    on_scan_(scan);
  }
}

}  // namespace trackbench::sick
