// Has Quint's own evaluator find the states of each spec that generate.py prints, by giving it
// every sequence of random numbers. It adds them to the spec's line, or `fails` if Quint stops with
// an error, and the modules as Quint parses them.

const fs = require('fs')
const os = require('os')
const path = require('path')

const quint = name => require(`@informalsystems/quint/dist/src/${name}`)
const commands = quint('cliCommands')
const { Evaluator } = quint('runtime/impl/evaluator')
const { buildExpr } = quint('runtime/impl/builder')
const { noExecutionListener } = quint('runtime/trace')
const { zerog } = quint('idGenerator')

const MOST_STATES = 200
// Fields of Quint's output that would only take room.
const UNREAD = ['line', 'col', 'depth']

// Gives each sequence of numbers in turn.
class Odometer {
  digits = []
  place = 0

  next = bound => {
    this.digits[this.place] ??= { value: 0n, bound }
    return this.digits[this.place++].value
  }

  advance() {
    this.place = 0
    while (this.digits.length > 0) {
      const last = this.digits.at(-1)
      if (++last.value < last.bound) return true
      this.digits.pop()
    }
    return false
  }
}

function valueOf(result) {
  if (result.isLeft()) throw new EvalError(result.value.message)
  return result.value
}

// Null if there are too many.
function explore({ modules, table }) {
  const odometer = new Odometer()
  const evaluator = new Evaluator(table, noExecutionListener, odometer)
  const storage = evaluator.ctx.varStorage
  const main = modules.find(module => module.name === 'main')
  const [init, step, invariant] = ['init_', 'step_', 'Inv_'].map(name =>
    buildExpr(evaluator.builder, main.declarations.find(own => own.name === name).expr)
  )
  const seen = new Map()
  const pending = [null]
  while (pending.length > 0 && seen.size <= MOST_STATES) {
    const before = pending.shift()
    do {
      before ? storage.fromRecord(before) : storage.reset()
      if (!valueOf((before ? step : init)(evaluator.ctx)).toBool()) continue
      storage.shiftVars()
      const after = storage.asRecord()
      const itf = quint('itf').toItf([], [after.toQuintEx(zerog)]).value.states[0]
      const fields = Object.entries(itf).filter(([name]) => name !== '#meta')
      const state = Object.fromEntries(fields.map(([name, own]) => [name.split('::').pop(), own]))
      if (!seen.has(JSON.stringify(state))) {
        const Inv = valueOf(invariant(evaluator.ctx)).toBool()
        seen.set(JSON.stringify(state), { ...state, Inv })
        pending.push(after)
      }
    } while (odometer.advance())
  }
  return seen.size <= MOST_STATES ? [...seen.values()] : null
}

async function judge(spec, input) {
  // Names that the main module defines itself can be looked up.
  const named = 'action init_ = init\n action step_ = step\n val Inv_ = Inv\n}\n'
  fs.writeFileSync(input, spec.text.replace(/}\n$/, named))
  const parsed = await commands.parse((await commands.load({ input })).value)
  if (parsed.isLeft()) {
    return console.error(spec.name, parsed.value.stage.errors[0].explanation)
  }
  const { modules, sourceMap } = parsed.value
  spec.parsed = { modules }
  spec.source_map = quint('parsing/quintParserFrontend').compactSourceMap(sourceMap)
  spec.source_map.sourceIndex = { 0: spec.name }
  try {
    spec.states = explore(parsed.value)
  } catch (error) {
    if (!(error instanceof EvalError)) throw error
    spec.fails = error.message
  }
  if (spec.states !== null) {
    const plain = own => (typeof own === 'bigint' ? Number(own) : own)
    console.log(JSON.stringify(spec, (key, own) => (UNREAD.includes(key) ? undefined : plain(own))))
  }
}

async function main() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'reach'))
  for (const line of fs.readFileSync(0, 'utf8').split('\n').filter(Boolean)) {
    await judge(JSON.parse(line), path.join(folder, 'spec.qnt'))
  }
  fs.rmSync(folder, { recursive: true })
}

main()
