---- MODULE Election ----
\* Each server has one vote, and a majority of votes makes a leader.
EXTENDS Naturals, FiniteSets
CONSTANTS Server, None
VARIABLES vote, leaders

Init == vote = [s \in Server |-> None] /\ leaders = {}

Vote(s, c) == vote[s] = None /\ vote' = [vote EXCEPT ![s] = c] /\ UNCHANGED leaders

Win(c) == /\ 2 * Cardinality({s \in Server : vote[s] = c}) > Cardinality(Server)
          /\ leaders' = leaders \cup {c}
          /\ UNCHANGED vote

Next == \E c \in Server : Win(c) \/ \E s \in Server : Vote(s, c)

OneLeader == Cardinality(leaders) <= 1
====
