"""Print the facts about the public names of a Python module, without importing it.

Standard input is the module's source, or that of all the files of a package. The argument is its name.
"""

import ast
import sys
from collections.abc import Iterator


def function_facts(name: str, node: ast.FunctionDef) -> Iterator[str]:
    returns = ast.unparse(node.returns) if node.returns else "anything"
    if any(ast.unparse(decorator).endswith("property") for decorator in node.decorator_list):
        yield f"{name} is an attribute"
        yield f"{name} gives {returns}"
        return
    yield f"{name}()"
    yield f"{name}() gives {returns}"
    args = node.args
    positional = [arg for arg in args.posonlyargs + args.args if arg.arg != "self"]
    defaults = [None] * (len(positional) - len(args.defaults)) + args.defaults
    for position, arg in enumerate(positional):
        yield f"{name}() takes {arg.arg} as argument {position + 1}"
    for arg, default in zip(positional + args.kwonlyargs, defaults + args.kw_defaults):
        if arg not in args.posonlyargs:
            yield f"{name}() takes {arg.arg} by name"
        for kind in ast.unparse(arg.annotation).split(" | ") if arg.annotation else []:
            yield f"{name}() takes {arg.arg} of type {kind}"
        yield f"{name}() needs {arg.arg}" if default is None else f"{name}() has {arg.arg}={ast.unparse(default)}"
    if args.vararg:
        yield f"{name}() takes further arguments"
    if args.kwarg:
        yield f"{name}() takes further keywords"


def class_facts(name: str, node: ast.ClassDef) -> Iterator[str]:
    bases = [ast.unparse(base) for base in node.bases]
    yield from (f"{name} derives from {base}" for base in bases)
    fields = [item for item in node.body if isinstance(item, ast.AnnAssign)]
    for position, field in enumerate(fields):
        attribute = f"{name}.{ast.unparse(field.target)}"
        yield f"{attribute} is an attribute"
        yield f"{attribute} gives {ast.unparse(field.annotation)}"
        if "NamedTuple" in bases:
            yield f"{name} needs unpacking of item {position + 1}"
            yield f"{attribute} is item {position + 1}"
    for method in (item for item in node.body if isinstance(item, ast.FunctionDef)):
        if method.name == "__init__":
            stored = (n for n in ast.walk(method) if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store))
            yield from (f"{name}.{n.attr} is an attribute" for n in stored if not n.attr.startswith("_"))
            if any(base.endswith(("Error", "Exception")) for base in bases):  # users make no other objects themselves
                yield from function_facts(name, method)
        elif not method.name.startswith("_"):
            yield from function_facts(f"{name}.{method.name}", method)


def module_facts(module: str, source: str) -> Iterator[str]:
    public, defined = [], {}
    for node in ast.parse(source).body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            defined[node.name] = node
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            public = ast.literal_eval(node.value)
    for name in public:
        yield f"{module}.{name}"
        if isinstance(defined.get(name), ast.FunctionDef):
            yield from function_facts(f"{module}.{name}", defined[name])
        elif name in defined:
            yield from class_facts(f"{module}.{name}", defined[name])


print("\n".join(module_facts(sys.argv[1], sys.stdin.buffer.read().decode())))
