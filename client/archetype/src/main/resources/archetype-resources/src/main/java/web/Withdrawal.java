package ${package}.web;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** A JPA entity, which lives in the SQL database. Each ticket can be used once. */
@Entity
public class Withdrawal {
  @Id private String ticket;
  private String part;
  private int quantity;

  protected Withdrawal() {}

  Withdrawal(String ticket, String part, int quantity) {
    this.ticket = ticket;
    this.part = part;
    this.quantity = quantity;
  }

  public String getTicket() {
    return ticket;
  }

  public String getPart() {
    return part;
  }

  public int getQuantity() {
    return quantity;
  }
}
