#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/image_file.hpp"
#include "detectors/kinds.hpp"
#include "trackbench/core/options.hpp"

namespace trackbench::detectors {

struct ImageLabel {
  ObjectClass object_class = ObjectClass::unknown;
  Box box;
  std::optional<double> view;  ///< Its heading less the direction in which the camera sees it; 0 from behind.
  std::uint32_t mask_value = 0;  ///< 0 if only the box is known.
  bool ignore = false;           ///< Neither learnt from, nor missed, nor false when found.
  bool partial = false;          ///< Too much of it is hidden to learn from.
  std::int64_t id = 0;           ///< The same as in a scan of the scene, if there is one.
};

struct LabelledImage {
  Image image;
  Mask mask;  ///< May be empty.
  std::vector<ImageLabel> labels;
};

struct CameraTrainingOptions {
  double size = 100;
  double min_height = 30;
  double cluster_distance = 0.5;
  int examples = 400;

  void describe(OptionVisitor& option) {
    option("size", size, between(32, 300),
           "Objects are rescaled to about this square's area, pixels a side.");
    option("min_height", min_height, at_least(8), "Lower objects are not learnt from, pixels.");
    option("cluster_distance", cluster_distance, between(0.05, 1.4),
           "Descriptors this close share a codebook entry. Larger gives a smaller, vaguer model.");
    option("examples", examples, between(2, 10000), "Most objects learnt from, per class.");
  }
};

struct CameraOptions {
  bool sub_parts = true;
  bool template_masks = true;
  bool superfeatures = true;
  bool ordering = true;
  bool class_by_area = true;
  bool verify = true;
  double min_strength = 0.1;

  void describe(OptionVisitor& option) {
    option("sub_parts", sub_parts, "Keep a hypothesis's votes apart by the part that casts them.");
    option("template_masks", template_masks, "Discard votes from outside the usual outline.");
    option("superfeatures", superfeatures, "Add the votes of the most stable features, at double weight.");
    option("ordering", ordering, "Prefer the hypothesis that wins in more sub-parts, not the stronger.");
    option("class_by_area", class_by_area, "Choose between classes by the area that their voters cover.");
    option("verify", verify,
           "Weigh and adjust each hypothesis by an SVM on its gradients. This is not in the paper.");
    option("min_strength", min_strength, between(0.01, 10),
           "Of a detection; a typical training object has 1.");
  }
};

struct ImageDetection {
  Kind kind = pedestrian;
  Box box;
  double strength = 0;
  /// `even_odds` is the strength at which half are right; by default, in a whole image.
  [[nodiscard]] double probability(double even_odds = 0.35) const;
};

/// Where to look for one kind of object.
struct Search {
  Kind kind = pedestrian;
  double min_height = 0;  ///< Pixels.
  double max_height = 0;
};

/// An implicit shape model. Copies share it, and any number of threads may use it.
class CameraModel {
 public:
  struct Data;
  explicit CameraModel(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  /// From half to twice the median height in the training images, for each kind that it has learnt.
  [[nodiscard]] std::vector<Search> usual_searches() const;
  [[nodiscard]] bool knows(Kind kind) const;
  /// Uses only the pixels within `region`, if one is given. The strongest come first.
  [[nodiscard]] std::vector<ImageDetection> detect(const Image& image, std::span<const Search> searches,
                                                   const CameraOptions& options,
                                                   const std::optional<Box>& region = {}) const;
  [[nodiscard]] std::string summary() const;
  [[nodiscard]] const Data& data() const { return *data_; }

 private:
  std::shared_ptr<const Data> data_;
};

using Progress = std::function<void(const std::string&)>;

class CameraTrainer {
 public:
  explicit CameraTrainer(const CameraTrainingOptions& options);
  ~CameraTrainer();
  /// Works on all cores. The result does not depend on their number.
  void add(std::span<const LabelledImage* const> images);
  /// Throws InputError if there was nothing to learn from.
  CameraModel finish(const Progress& progress);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace trackbench::detectors
