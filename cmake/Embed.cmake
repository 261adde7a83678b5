# Writes OUTPUT, a source file whose FUNCTION returns the files under FOLDER. See trackbench_embed.
file(GLOB_RECURSE names RELATIVE ${FOLDER} ${FOLDER}/*)
set(entries "")
foreach(name ${names})
  file(READ ${FOLDER}/${name} bytes HEX)
  file(SIZE ${FOLDER}/${name} size)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND entries "    {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"core/bundle.hpp\"
namespace trackbench {
std::span<const BundledFile> ${FUNCTION}() {
  static constexpr BundledFile files[] = {
${entries}  };
  return files;
}
}
")
