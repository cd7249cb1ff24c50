// Money moves between accounts through an escrow, and none is ever made or lost.
module escrow {
  const ACCOUNTS: Set[str]

  type Payment = Idle | Held({ payee: str, amount: int })

  var balance: str -> int
  var payment: Payment

  action init = all { balance' = ACCOUNTS.mapBy(_ => 10), payment' = Idle }

  action hold(payer: str, payee: str, amount: int): bool = all {
    payment == Idle,
    amount <= balance.get(payer),
    balance' = balance.setBy(payer, old => old - amount),
    payment' = Held({ payee: payee, amount: amount }),
  }

  action release = match payment {
    | Held(held) => all {
        balance' = balance.setBy(held.payee, old => old + held.amount),
        payment' = Idle,
      }
    | Idle => all { balance' = balance, payment' = payment }
  }

  action step = {
    nondet payer = ACCOUNTS.oneOf()
    nondet payee = ACCOUNTS.oneOf()
    nondet amount = 1.to(20).oneOf()
    any { hold(payer, payee, amount), release }
  }

  val inEscrow = match payment { | Held(held) => held.amount | Idle => 0 }
  val conserved =
    ACCOUNTS.fold(inEscrow, (sum, account) => sum + balance.get(account)) == 10 * ACCOUNTS.size()
  val solvent = ACCOUNTS.forall(account => balance.get(account) >= 0)
}

module main {
  import escrow(ACCOUNTS = Set("ada", "bo")).*
}
