#pragma once

#include <map>

#include "recordings/recording.hpp"

namespace trackbench::recordings {

/// A ROS message of any type, or a part of one.
struct Value {
  enum class Kind : std::uint8_t { number, text, array, message };

  Kind kind = Kind::number;
  std::string_view name;  ///< Of its field. It lives as long as the MessageType.
  double number = 0;
  std::string text;  ///< Also of whole numbers, exactly, and of short byte arrays, in hex.
  std::vector<Value> items;

  /// Follows a path such as "objects[].pose.x" or "results[0].score", where "[]" stands for "[index]". Null
  /// if it leads nowhere.
  [[nodiscard]] const Value* find(std::string_view path, std::size_t index = 0) const;
  /// 0 if there is none.
  [[nodiscard]] double number_at(std::string_view path) const;
};

/// Reads messages by their definition in the .msg language, of ROS 1 or 2.
class MessageType {
 public:
  /// Throws Malformed.
  MessageType(std::string name, std::string_view definition);

  /// Throws Malformed.
  [[nodiscard]] Value read(const RawMessage& message) const;
  /// Those to its numbers and texts, up to a few dozen.
  [[nodiscard]] std::vector<std::string> paths() const;

 private:
  struct Field {
    std::string name, type;
    bool array = false;
    std::size_t length = 0;  ///< 0 if it varies.
  };
  class Reader;

  void list_paths(const std::string& type, const std::string& prefix, std::vector<std::string>& found) const;

  std::string name_;
  std::map<std::string, std::vector<Field>, std::less<>> types_;
};

}  // namespace trackbench::recordings
