// Makes the JSON Schema of machine files from the table of keys.
#include <algorithm>

#include "lapse/machine/formats.hpp"
#include "lapse/machine/keys.hpp"
#include "lapse/machine/machine.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

Value text(std::string_view words) { return Value::of_text(std::string(words)); }

// Makes `schema` that of a section, if it is not yet, and returns the schema of one of its members.
Value& property(Value& schema, std::string_view name) {
  schema.set("type", parse_json(R"(["object", "null"])"))
      .set("additionalProperties", Value::literal("false"));
  return schema.member("properties").member(name);
}

// A key's own schema with its description, and with null as one more choice.
Value schema_of(const Key& key) {
  Value own = parse_json(key.schema);
  Value choices = Value::list();
  choices.items = own.items.front().name == "anyOf" ? own.items.front().items : std::vector{own};
  choices.items.push_back(Value::object().set("type", text("null")));
  return Value::object().set("description", text(key.description)).set("anyOf", choices);
}

}  // namespace

std::string schema() {
  Value root = Value::object();
  root.set("$schema", text("http://json-schema.org/draft-07/schema#"))
      .set("title", text("LAPSE machine file"));
  appsim::Target unused;
  for (const auto& key : keys_of(unused)) {
    Value* schema = &root;
    for (const auto name : split(key.path, ".")) schema = &property(*schema, name);
    schema->items = schema_of(key).items;
  }
  property(property(root, "network"), "topology").set("type", parse_json(R"(["object", "string", "null"])"));
  return to_json(root.set("type", text("object")).set("definitions", parse_json(schema_definitions())));
}

}  // namespace lapse::machine
