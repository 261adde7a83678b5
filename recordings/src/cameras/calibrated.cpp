#include "cameras/calibrated.hpp"

#include <algorithm>

#include "core/bytes.hpp"
#include "core/text.hpp"

namespace trackbench::recordings {

Lens find_lens(const Survey& survey, const Stream& images, const Feed& feed) {
  struct Offer {
    const Stream* stream;
    const CameraRecord* calibration;
    bool same_frame;
    std::size_t nearness;  ///< The length of its namespace, with the slash, if the images are in that.
  };
  std::vector<Offer> offers;
  for (const Stream& stream : survey.streams) {
    const std::string space = stream.name.substr(0, stream.name.rfind('/') + 1);
    for (const Feed& own : stream.feeds) {
      const Offer offer{&stream, std::get_if<CameraRecord>(&own.first.data), own.frame == feed.frame,
                        images.name.starts_with(space) ? space.size() : 0};
      // Some drivers leave the frame out.
      if (offer.calibration != nullptr &&
          (offer.same_frame || (offer.nearness > 0 && own.frame.empty()) || offer.nearness > 1))
        offers.push_back(offer);
    }
  }
  if (offers.empty()) throw Malformed("there is no CameraInfo in its namespace or of its frame");
  const auto rank = [](const Offer& offer) { return std::pair(offer.nearness, offer.same_frame); };
  std::ranges::stable_sort(offers, std::greater(), rank);
  if (offers.size() > 1 && rank(offers[0]) == rank(offers[1]))
    throw Malformed("its calibration may be " + quote(offers[0].stream->name) + " or " +
                    quote(offers[1].stream->name));
  const std::string name = lower_case(images.name);
  const bool rectified =
      std::ranges::any_of(std::array{"_rect", "/rect", "undistort"},
                          [&](const char* word) { return name.find(word) != std::string::npos; });
  try {
    return {*offers[0].calibration, rectified, std::get<Image>(feed.first.data)};
  } catch (const Malformed& fault) {
    throw Malformed(quote(offers[0].stream->name) + " does not serve: " + fault.what());
  }
}

}  // namespace trackbench::recordings
