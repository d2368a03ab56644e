// From the text of a module to its kernels. nvcc writes a statement a line.
#include <algorithm>
#include <cstring>
#include <sstream>

#include "kernel.h"

namespace ptx {
namespace {

using Words = std::vector<std::string>;

Words split(const std::string &text, const char *separators) {
  Words words;
  for (size_t start = 0; (start = text.find_first_not_of(separators, start)) < text.size();) {
    const size_t end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = end;
  }
  return words;
}

bool is_among(const std::string &word, const Words &words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

uint64_t number_of(const std::string &word) {
  char *end;
  const uint64_t number = std::strtoull(word.c_str(), &end, 0);
  if (end == word.c_str() || (*end && std::strcmp(end, "U") != 0))
    throw Error("an unknown operand " + word);
  return number;
}

template <typename T> T meaning_of(const std::string &word, const std::map<std::string, T> &known) {
  if (known.count(word) == 0)
    throw Error("an unknown instruction");
  return known.at(word);
}

// _Z7hk_fill7hk_slab is hk_fill.
std::string source_name(const std::string &symbol) {
  if (symbol.rfind("_Z", 0) != 0)
    return symbol;
  size_t digits;
  const size_t length = std::stoul(symbol.substr(2), &digits);
  return symbol.substr(2 + digits, length);
}

class Reader {
public:
  Module module;

  void read(const std::string &line) {
    const Words words = split(line, " \t\r,;(){}");
    if (words.empty()) {
      depth_ += line.find('{') != std::string::npos;
      if (line.find('}') != std::string::npos && --depth_ == 0)
        finish_kernel();
    } else if (words[0][0] == '.') {
      read_directive(words);
    } else if (words[0].back() == ':') {
      labels_[words[0].substr(0, words[0].size() - 1)] = static_cast<uint32_t>(kernel_.code.size());
    } else {
      read_instruction(words, line);
    }
  }

private:
  // The one parameter and the dynamic shared memory each start their own space.
  void read_directive(const Words &words) {
    const Words array = split(words.back(), "[]");
    if (words.size() == 3 && words[1] == ".entry") {
      name_ = source_name(words[2]);
    } else if (words[0] == ".param" && kernel_.parameter_bytes == 0) {
      kernel_.parameter_bytes = type_of(words[words.size() - 2].substr(1)).bits / 8 *
                                (array.size() > 1 ? number_of(array[1]) : 1);
      symbols_.push_back(array[0]);
    } else if (words.size() > 2 && words[0] == ".extern" && words[1] == ".shared") {
      symbols_.push_back(array[0]);
    } else if (words[0] == ".maxntid") {
      kernel_.most_threads = static_cast<uint32_t>(number_of(words.at(1)));
    } else if (words[0] == ".reg") {
      const Words series = split(words.back(), "<>");
      for (uint64_t i = 0; i < (series.size() > 1 ? number_of(series[1]) : 1); i++)
        declared_[series[0] + (series.size() > 1 ? std::to_string(i) : "")] = 0;
    } else if (!is_among(words[0],
                         {".version", ".target", ".address_size", ".minnctapersm", ".pragma"})) {
      throw Error("an unknown directive");
    }
  }

  uint32_t register_of(const std::string &word) {
    const Words special = {"%tid.x", "%ntid.x", "%ctaid.x", "%nctaid.x"};
    if (is_among(word, special))
      return static_cast<uint32_t>(std::find(special.begin(), special.end(), word) -
                                   special.begin());
    if (declared_.count(word) == 0) {
      kernel_.constants.emplace_back(kernel_.registers,
                                     is_among(word, symbols_) ? 0 : number_of(word));
      return declared_[word] = kernel_.registers++;
    }
    uint32_t &index = declared_[word];
    return index = index ? index : kernel_.registers++;
  }

  void read_access(Words opcode, Instruction &made) {
    made.kind = opcode[0] == "ld" ? Kind::load : opcode[0] == "st" ? Kind::store : Kind::atomic;
    made.type = type_of(opcode.back());
    // Here all memory is coherent.
    for (const char *hint : {"volatile", "nc"})
      opcode.erase(std::remove(opcode.begin(), opcode.end(), hint), opcode.end());
    made.space = meaning_of<Space>(
        opcode.at(1),
        {{"param", Space::parameter}, {"shared", Space::shared}, {"global", Space::global}});
    const std::string detail = opcode.size() == 4 ? opcode[2] : "";
    size_t operands = 2;
    if (made.kind == Kind::atomic) {
      made.atomic = meaning_of<Atomic>(detail, {{"add", Atomic::add},
                                                {"or", Atomic::bit_or},
                                                {"min", Atomic::minimum},
                                                {"max", Atomic::maximum},
                                                {"cas", Atomic::exchange_if}});
      operands += made.atomic == Atomic::exchange_if;
    } else {
      operands = meaning_of<size_t>(detail, {{"", 1}, {"v2", 2}, {"v4", 4}});
    }
    if (opcode.size() > 4 || made.operands.size() != operands ||
        (made.kind != Kind::load && made.space == Space::parameter) ||
        (made.kind == Kind::atomic && made.type.is_signed))
      throw Error("an unknown form of the instruction");
  }

  void read_instruction(Words words, const std::string &line) {
    Instruction made;
    made.text = line.substr(line.find_first_not_of(" \t"));
    if (words[0][0] == '@') {
      made.guarded = true;
      made.negated = words[0][1] == '!';
      made.guard = register_of(words[0].substr(made.negated ? 2 : 1));
      words.erase(words.begin());
    }
    const Words opcode = split(words.at(0), ".");
    if (is_among(words[0], {"bra", "bra.uni", "ret"})) {
      made.kind = Kind::branch;
      jumps_[kernel_.code.size()] = words[0] == "ret" ? "" : words.at(1);
    } else if (words == Words{"bar.sync", "0"} && !made.guarded) {
      made.kind = Kind::barrier;
    } else {
      for (size_t i = 1; i < words.size(); i++) {
        const Words address = split(words[i], "[+]");
        if (words[i][0] != '[') {
          made.operands.push_back(register_of(words[i]));
          continue;
        }
        made.base = register_of(address.at(0));
        made.offset = address.size() > 1 ? number_of(address[1]) : 0;
      }
      if (is_among(opcode[0], {"ld", "st", "atom"}))
        read_access(opcode, made);
      else
        choose_arithmetic(opcode, made);
      made.draws = opcode[0] == "mul" && is_among("-766435501", words); // 0xD2511F53
    }
    kernel_.code.push_back(made);
  }

  void finish_kernel() {
    labels_[""] = static_cast<uint32_t>(kernel_.code.size());
    for (const auto &[at, label] : jumps_)
      kernel_.code[at].target = meaning_of(label, labels_);
    find_meetings(kernel_.code);
    module[name_] = std::make_shared<Kernel>(kernel_);
    kernel_ = {};
    declared_ = labels_ = {};
    jumps_ = {};
  }

  Kernel kernel_;
  std::string name_;
  int depth_ = 0;
  Words symbols_;
  std::map<std::string, uint32_t> declared_; // 0 until used
  std::map<std::string, uint32_t> labels_;
  std::map<size_t, std::string> jumps_;
};

} // namespace

Module parse(const std::string &text) {
  Reader reader;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    try {
      reader.read(line.substr(0, line.find("//")));
    } catch (const std::exception &error) {
      throw Error(std::string("PTX: ") + error.what() + " in: " + line);
    }
  }
  return reader.module;
}

} // namespace ptx
