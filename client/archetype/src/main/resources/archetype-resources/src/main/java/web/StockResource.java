package ${package}.web;

import ${package}.Part;
import jakarta.enterprise.context.RequestScoped;
import jakarta.inject.Inject;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.Positive;
import jakarta.validation.constraints.Size;
import jakarta.ws.rs.FormParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.NotFoundException;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import java.util.List;

/** The routes. JSON-B writes the stored objects as they are. */
@Path("/")
@Produces(MediaType.APPLICATION_JSON)
@RequestScoped
public class StockResource {
  @Inject Stockroom stockroom;

  @GET
  @Path("parts")
  public List<Part> parts() {
    return stockroom.inventory().parts();
  }

  @GET
  @Path("parts/{name}")
  public Part part(@PathParam("name") String name) {
    return stockroom.inventory().find(name).orElseThrow(NotFoundException::new);
  }

  @POST
  @Path("parts/{name}")
  public Part add(@PathParam("name") String name, @FormParam("quantity") int quantity) {
    return stockroom.add(name, quantity);
  }

  @GET
  @Path("withdrawals")
  public List<Withdrawal> withdrawals() {
    return stockroom.withdrawals();
  }

  @POST
  @Path("withdrawals")
  public Part withdraw(
      @FormParam("part") @NotBlank String part,
      @FormParam("quantity") @Positive int quantity,
      @FormParam("ticket") @NotBlank @Size(max = 255) String ticket) {
    return stockroom.withdraw(part, quantity, ticket).orElseThrow(NotFoundException::new);
  }
}
