package ${package}.web;

import ${package}.Inventory;
import ${package}.Part;
import dev.holdfast.Workspace;
import dev.holdfast.cdi.UnitOfWork;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;

/** The transactions. After a conflict a unit runs again, so it should have no other effects. */
@ApplicationScoped
public class Stockroom {
  @Inject Workspace workspace;
  @PersistenceContext EntityManager entities;

  public Inventory inventory() {
    return Inventory.of(workspace);
  }

  public List<Withdrawal> withdrawals() {
    return entities
        .createQuery("SELECT w FROM Withdrawal w ORDER BY w.ticket", Withdrawal.class)
        .getResultList();
  }

  @UnitOfWork(attempts = 10)
  public Part add(String name, int quantity) {
    return Inventory.toChange(workspace).add(name, quantity);
  }

  /** Changes Holdfast and the SQL database. If either refuses its change, both roll back. */
  @Transactional
  @UnitOfWork(attempts = 10)
  public Optional<Part> withdraw(String name, int quantity, String ticket) {
    Optional<Part> part = inventory().find(name);
    if (part.isPresent()) {
      part.get().quantity -= quantity;
      entities.persist(new Withdrawal(ticket, name, quantity));
    }
    return part;
  }
}
