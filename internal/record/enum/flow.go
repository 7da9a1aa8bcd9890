package enum

// This file reads where the values of variables come from. It ignores the order of
// statements and tells no instances apart, so one pass over the syntax does:
//
//	n.state = state   // state is a source of the field
//	n.become(Leader)  // Leader is a constant of the parameter state
//	n.term++          // the field term is computed

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/typed"
)

// A flow is where the values of a module's variables come from. A variable, with
// its elements, goes by the position of its declaration, and so does a function's result.
type flow struct {
	sources   map[token.Pos][]token.Pos
	constants map[token.Pos][]*types.Const
	computed  map[token.Pos]bool
	open      map[token.Pos]bool // it has other values than its constants
	blocks    map[token.Pos]*constBlock
}

// A constBlock is the constants of one declaration that have one type. Those of
// another, such as a limit below a list of states, only share the parentheses.
type constBlock struct {
	constants []*types.Const
	counts    bool // with iota
}

// flowOf reads the code of a module, and of the main one.
func (e *Finder) flowOf(module string) *flow {
	if f := e.flows[module]; f != nil {
		return f
	}
	f := &flow{
		sources: map[token.Pos][]token.Pos{}, constants: map[token.Pos][]*types.Const{},
		computed: map[token.Pos]bool{}, open: map[token.Pos]bool{}, blocks: map[token.Pos]*constBlock{},
	}
	for _, pkg := range e.prog.Packages {
		if own := e.prog.ModuleOf(pkg.Types); pkg.TypesInfo != nil && (own == module || own == load.MainModule) {
			f.read(pkg)
		}
	}
	e.flows[module] = f
	return f
}

type flowReader struct {
	*flow
	info *types.Info
}

func (f *flow) read(pkg *packages.Package) {
	r := flowReader{f, pkg.TypesInfo}
	for _, file := range pkg.Syntax {
		for node := range ast.Preorder(file) {
			if decl, ok := node.(*ast.GenDecl); ok {
				r.readConstants(decl)
			}
		}
	}
	for _, file := range pkg.Syntax {
		ast.PreorderStack(file, nil, func(node ast.Node, stack []ast.Node) bool {
			r.readNode(node, stack)
			return true
		})
	}
}

func (r flowReader) readNode(node ast.Node, stack []ast.Node) {
	switch node := node.(type) {
	case *ast.ValueSpec:
		for i, value := range node.Values {
			r.assign(node.Names[i].Pos(), value)
		}
	case *ast.CompositeLit:
		for i, value := range node.Elts {
			if pair, ok := value.(*ast.KeyValueExpr); ok {
				value = pair.Value
			}
			if field := typed.FieldAt(r.info, node, i); field != nil {
				r.assign(field.Pos(), value)
			}
		}
	case *ast.IncDecStmt:
		r.computed[r.variable(node.X)] = true
	case *ast.AssignStmt:
		for i, value := range node.Rhs {
			if to := r.variable(node.Lhs[i]); node.Tok == token.ASSIGN || node.Tok == token.DEFINE {
				r.assign(to, value)
			} else {
				r.computed[to] = true
			}
		}
	case *ast.ReturnStmt:
		if decl, ok := stack[1].(*ast.FuncDecl); ok && len(node.Results) > 0 && !slices.ContainsFunc(stack, isFuncLit) {
			r.assign(decl.Name.Pos(), node.Results[0])
		}
	case *ast.CallExpr:
		r.readCall(node)
	case *ast.BinaryExpr:
		if node.Op == token.EQL || node.Op == token.NEQ {
			r.compare(node.X, node.Y)
			r.compare(node.Y, node.X)
		}
	case *ast.CaseClause:
		if stmt, ok := stack[len(stack)-2].(*ast.SwitchStmt); ok && stmt.Tag != nil {
			for _, value := range node.List {
				r.compare(stmt.Tag, value)
			}
		}
	}
}

func isFuncLit(node ast.Node) bool {
	_, ok := node.(*ast.FuncLit)
	return ok
}

func (r flowReader) readConstants(decl *ast.GenDecl) {
	if decl.Tok != token.CONST {
		return
	}
	byType := map[string]*constBlock{}
	var block *constBlock // of the last constant
	for node := range ast.Preorder(decl) {
		name, ok := node.(*ast.Ident)
		if !ok {
			continue
		}
		c, ok := r.info.Defs[name].(*types.Const)
		if !ok {
			if block != nil && r.info.Uses[name] == types.Universe.Lookup("iota") {
				block.counts = true
			}
			continue
		}
		key := typed.Key(c.Type())
		block = cmp.Or(byType[key], &constBlock{})
		byType[key] = block
		if name.Name != "_" {
			block.constants, r.blocks[c.Pos()] = append(block.constants, c), block
		}
	}
}

func (r flowReader) readCall(call *ast.CallExpr) {
	callee, ok := typeutil.Callee(r.info, call).(*types.Func)
	if !ok {
		return
	}
	target, values := r.atomicOperands(call, callee)
	switch {
	case target == nil:
		for i := range min(len(call.Args), callee.Signature().Params().Len()) {
			r.assign(callee.Signature().Params().At(i).Pos(), call.Args[i])
		}
	case strings.HasPrefix(callee.Name(), "Add"), strings.HasPrefix(callee.Name(), "And"), strings.HasPrefix(callee.Name(), "Or"):
		r.computed[r.variable(target)] = true
	default:
		for _, value := range values {
			r.assign(r.variable(target), value)
		}
	}
}

// atomicOperands returns the variable of an atomic operation, or nil, and its values.
func (r flowReader) atomicOperands(call *ast.CallExpr, callee *types.Func) (target ast.Expr, values []ast.Expr) {
	sel, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	switch {
	case !ok || callee.Pkg() == nil || callee.Pkg().Path() != "sync/atomic":
		return nil, nil
	case callee.Signature().Recv() != nil:
		return sel.X, call.Args
	}
	return call.Args[0], call.Args[1:]
}

// variable returns the variable or result that e reads or writes, or no position.
func (r flowReader) variable(e ast.Expr) token.Pos {
	switch e := r.unconverted(e).(type) {
	case *ast.Ident:
		if v, ok := r.info.ObjectOf(e).(*types.Var); ok {
			return v.Pos()
		}
	case *ast.SelectorExpr:
		return r.variable(e.Sel)
	case *ast.IndexExpr:
		return r.variable(e.X)
	case *ast.StarExpr:
		return r.variable(e.X)
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return r.variable(e.X)
		}
	case *ast.CallExpr:
		if callee, ok := typeutil.Callee(r.info, e).(*types.Func); ok {
			if target, _ := r.atomicOperands(e, callee); target != nil {
				return r.variable(target)
			}
			return callee.Pos()
		}
	}
	return token.NoPos
}

func (r flowReader) unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && r.info.Types[call.Fun].IsType() {
		return r.unconverted(call.Args[0])
	}
	return ast.Unparen(e)
}

func (r flowReader) assign(to token.Pos, value ast.Expr) {
	value = r.unconverted(value)
	if c, ok := typed.ObjectOf(r.info, value).(*types.Const); ok {
		r.constants[to] = append(r.constants[to], c)
		return
	}
	r.open[to] = true
	_, isOperation := value.(*ast.BinaryExpr)
	if literal := r.info.Types[value].Value; isOperation || literal != nil && !isBlank(literal) {
		r.computed[to] = true
	} else if source := r.variable(value); source.IsValid() {
		r.sources[to] = append(r.sources[to], source)
	}
}

// isBlank reports whether a literal is one that code uses for "none".
func isBlank(v constant.Value) bool {
	return slices.Contains([]string{"0", "-1", `""`}, v.ExactString())
}

// compare takes a constant that e is compared with for one of its values, if it
// is counted with iota. Others are as often limits.
func (r flowReader) compare(e, value ast.Expr) {
	if c, ok := typed.ObjectOf(r.info, r.unconverted(value)).(*types.Const); ok && r.blocks[c.Pos()] != nil && r.blocks[c.Pos()].counts {
		r.constants[r.variable(e)] = append(r.constants[r.variable(e)], c)
	}
}

// reaching returns the constants that flow into a variable, or nil if anything computed does.
func (f *flow) reaching(variable token.Pos) (used []*types.Const) {
	reached := map[token.Pos]bool{variable: true}
	for todo := []token.Pos{variable}; len(todo) > 0; todo = todo[1:] {
		if f.computed[todo[0]] {
			return nil
		}
		for _, c := range f.constants[todo[0]] {
			if !slices.ContainsFunc(used, func(known *types.Const) bool { return known.Pos() == c.Pos() }) {
				used = append(used, c)
			}
		}
		for _, source := range f.sources[todo[0]] {
			if !reached[source] {
				reached[source], todo = true, append(todo, source)
			}
		}
	}
	return used
}
