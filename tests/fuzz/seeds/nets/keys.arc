Made by hand

key 2 1 1 1 0 1 1 0 1 2 2 1 0 2 2 0 1
id twice
end

key	3 1 2 0 0 0 1 2 0 0 1 1 2 0 1 0 1 2 1 0 0
id	-DIA
