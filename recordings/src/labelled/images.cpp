#include <fmt/core.h>

#include <set>

#include "core/table.hpp"
#include "core/text.hpp"
#include "metrics/object_csv.hpp"
#include "recordings/samples.hpp"

namespace trackbench::recordings {
namespace {

detectors::ImageLabel read_label(const TableReader& table, const SampleRequest& request, IdNames& ids) {
  const auto text = [&](const char* name) { return table.text(table.column(name).value_or(table.fields())); };
  const auto edge = [&](const char* name) {
    const double value = table.number(*table.column(name));
    if (std::abs(value) > 1e5) table.fail(fmt::format("{} is far outside any image", quote(name)));
    return value;
  };
  detectors::ImageLabel label{
      text("class").empty() ? request.default_class(table.where()) : parse_class(text("class")),
      {edge("left"), edge("top"), edge("right"), edge("bottom")},
      table.optional_number(table.column("view"))};
  if (label.box.area() <= 0) table.fail(R"(a box needs "right" beyond "left", and "bottom" below "top")");
  label.ignore = table.optional_number(table.column("ignore")).value_or(0) != 0;
  label.partial = table.optional_number(table.column("visible")).value_or(1) < 0.9;
  if (!text("id").empty()) label.id = ids.id_of(text("id"));
  if (!text("mask").empty()) {
    if (label.id < 1 || label.id > 0xffffff)
      table.fail(R"(with a "mask", "id" must be the object's value in it)");
    label.mask_value = static_cast<std::uint32_t>(label.id);
  }
  return label;
}

}  // namespace

bool is_image_file(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".png" || extension == ".jpg" || extension == ".jpeg" || extension == ".pgm";
}

Shot ListedImage::load(std::optional<Image> known) const {
  Shot shot{{known ? *std::move(known) : read_image(image), mask.empty() ? Mask{} : read_mask(mask), labels},
            image.string()};
  if (!mask.empty() && (shot.mask.width != shot.image.width || shot.mask.height != shot.image.height)) {
    throw InputError({mask.string()},
                     fmt::format("the mask has {} x {} pixels, and its image {} x {}", shot.mask.width,
                                 shot.mask.height, shot.image.width, shot.image.height));
  }
  return shot;
}

std::vector<ListedImage> read_boxes(const std::filesystem::path& path, const SampleRequest& request,
                                    const Warn& warn) {
  TableReader table(path, {"image", "left", "top", "right", "bottom"});
  const auto file_in = [&](const char* column) {
    std::string name(table.text(table.column(column).value_or(table.fields())));
    std::replace(name.begin(), name.end(), '\\', '/');
    std::filesystem::path file = name.empty() ? "" : path.parent_path() / name;
    std::error_code ignored;
    if (!name.empty() && !std::filesystem::exists(file, ignored))
      table.fail("there is no file " + quote(file.string()));
    return file;
  };
  std::vector<ListedImage> images;
  std::map<std::filesystem::path, std::size_t> known;
  IdNames ids;
  std::set<std::string> unknown_classes;
  while (table.next()) {
    const std::filesystem::path image = file_in("image");
    if (image.empty()) table.fail(R"("image" is empty)");
    const auto [entry, is_new] = known.try_emplace(image, images.size());
    if (is_new) images.push_back({image});
    ListedImage& listed = images[entry->second];
    if (listed.mask.empty()) listed.mask = file_in("mask");
    if (const auto time = table.column("time"); time && !table.text(*time).empty())
      listed.time = table.time(*time);
    const auto filled = [&](const char* name) { return !table.text(*table.column(name)).empty(); };
    if (!(filled("left") || filled("top") || filled("right") || filled("bottom"))) continue;
    if (listed.labels.emplace_back(read_label(table, request, ids)).object_class != ObjectClass::unknown)
      continue;
    if (const auto [name, first] = unknown_classes.emplace(table.text(*table.column("class"))); first) {
      warn(fmt::format("{}:{}: boxes of the unknown class {} are ignored", path.string(), table.line(),
                       quote(*name)));
    }
  }
  return images;
}

Sample read_image_file(const std::filesystem::path& path, const SampleRequest& request) {
  ListedImage listed{path};
  if (request.masks.empty()) return {.name = path.string(), .shots = {listed.load()}, .labelled = false};
  listed.mask = std::filesystem::path(request.masks) / (path.stem().string() + "_mask.png");
  if (!std::filesystem::exists(listed.mask)) listed.mask.replace_filename(path.stem().string() + ".png");
  Shot shot = listed.load();
  std::map<std::uint32_t, detectors::Box> boxes;
  for (int row = 0; row < shot.mask.height; ++row) {
    for (int column = 0; column < shot.mask.width; ++column) {
      const std::uint32_t value = shot.mask.values[row * shot.mask.width + column];
      if (value == 0) continue;
      const double x = column, y = row;
      detectors::Box& box = boxes.try_emplace(value, detectors::Box{x, y, x, y}).first->second;
      box = {std::min(box.left, x), box.top, std::max(box.right, x + 1), y + 1};
    }
  }
  if (boxes.size() > 1000)
    throw InputError({listed.mask.string()}, "has over 1000 values, so it is no instance mask");
  for (const auto& [value, box] : boxes)
    shot.labels.push_back({request.default_class({listed.mask.string()}), box, {}, value});
  return {.name = path.string(), .shots = {std::move(shot)}};
}

}  // namespace trackbench::recordings
